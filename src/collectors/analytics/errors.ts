import { SeverityLevel } from '../../core/enums.js';
import type { Needs } from '../../core/parts.js';
import { type IExceptionDetails, ownMessage, typePrefixOf } from '../../errors/details.js';
import { exceptionItem, recordings, typeNameOf } from '../../errors/exception.js';
import { isErrorLike, textOf, unwrapError } from '../../errors/inner.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore, listen } from '../../platform/guard.js';
import { isObject, merged, read, toText } from '../../platform/values.js';
import { isEcho } from '../routes/echoes.js';
import type { IAutoExceptionTelemetry, IExceptionTelemetry } from '../telemetry-types.js';
import { fieldsOf } from '../track.js';

type ErrorParts = Needs<'settings' | 'diagnostics' | 'sink'>;

const DEFAULT_MAX_LOGS = 50;

/** `message` as the Application Insights SDK words it for an error, or for the event that stands for one. */
function worded(message: string, error: unknown): string {
  return typePrefixOf(textOf(error, 'name') || typeNameOf(error), message) + message;
}

/** Shows initializers the words of what carried the error, since that is what their filters were written for. */
function reword(details: IExceptionDetails, wording: string): void {
  const own = ownMessage(details)!;
  details.prefix = wording.slice(-own.length) === own ? wording.slice(0, -own.length) : wording + ': ';
  details.message = details.prefix + own;
}

function track(
  parts: ErrorParts,
  thrown: unknown,
  fields: ICustomProperties,
  data: ICustomProperties,
  wording?: string,
): void {
  const { inclScripts, expLog, maxLogs = DEFAULT_MAX_LOGS } = parts.settings.values.expCfg ?? {};
  const scripts = inclScripts && optionalGlobal('document')?.scripts;
  if (scripts)
    data.exceptionScripts = [].slice
      .call(scripts)
      .map(({ src }) => src && { url: src })
      .filter(Boolean);
  const log = attempt(parts.diagnostics.reportCallback, () => expLog?.()?.logs.slice(0, maxLogs).join('\n'));
  if (log) data.exceptionLog = log;
  const item = exceptionItem(thrown, fields, data);
  if (wording) reword(item.baseData!.exceptions[0], wording);
  parts.sink.track(item);
}

export function trackException(
  parts: ErrorParts,
  telemetry: IExceptionTelemetry,
  customProperties?: ICustomProperties,
): void {
  const { exception, error, ...fields } = fieldsOf(telemetry);
  // A bare error, in place of `{ exception }`, is a common slip.
  const isBare =
    exception == null &&
    (isErrorLike(telemetry) || (error == null && (!!fields.message || !('exception' in Object(telemetry)))));
  const thrown: unknown = isBare ? telemetry : (exception ?? error ?? read(telemetry, 'exception'));
  const inner = unwrapError(thrown);
  const wrapperMessage = inner === thrown ? '' : textOf(thrown, 'message');
  track(
    parts,
    thrown,
    isBare ? {} : fields,
    merged(customProperties),
    wrapperMessage && worded(wrapperMessage, inner),
  );
}

/** Tracks an uncaught error, or the rejection that `evt` or `message` holds. */
export function trackUncaught(parts: ErrorParts, details: Partial<IAutoExceptionTelemetry>): void {
  const {
    message,
    url = optionalGlobal('location')?.href,
    lineNumber = 0,
    columnNumber = 0,
    error,
    evt,
    errorSrc = `window.onerror@${url}:${lineNumber}:${columnNumber}`,
  } = details;
  const rejection = [evt, message, error].filter((event) => read(event, 'type') === 'unhandledrejection')[0];
  // For a script from another origin, the browser gives a message and no error.
  const described = isObject(message) ? message : { name: 'Error', message };
  const thrown = rejection ? read(rejection, 'reason') : (error ?? read(evt, 'error') ?? described);
  if (recordings.get(thrown as object)?.escaped) return void recordings.delete(thrown as object);
  if (isEcho(parts, thrown)) return;

  const text = rejection
    ? worded(attempt(ignore, () => String(thrown)) ?? '', rejection)
    : worded(textOf(message, 'message') || toText(message), error ?? evt ?? '');
  const data = { errorSrc, url, lineNumber, columnNumber, message: text };
  track(parts, thrown, { severityLevel: SeverityLevel.Error }, data, text);
}

const canListen = (): boolean => !!globalThis.addEventListener;

/** Tracks uncaught errors. It listens, so `window.onerror` stays the app's. */
export const errorInstrumentation: Instrumentation = {
  name: 'errors',
  isAvailable: canListen,
  install: ({ parts }) =>
    listen<ErrorEvent>(
      globalThis,
      'error',
      (evt) => {
        const { message, filename, lineno: lineNumber, colno: columnNumber, error } = evt;
        // An earlier `window.onerror` that returns true has dealt with the error.
        if (message === undefined || (evt.defaultPrevented && globalThis.onerror)) return;
        trackUncaught(parts, { message, url: filename || undefined, lineNumber, columnNumber, error, evt });
      },
      parts.diagnostics.report,
    ),
};

/** Tracks unhandled promise rejections. */
export const rejectionInstrumentation: Instrumentation = {
  name: 'rejections',
  isAvailable: canListen,
  install: ({ parts }) =>
    listen(
      globalThis,
      'unhandledrejection',
      (evt) => trackUncaught(parts, { evt }),
      parts.diagnostics.report,
    ),
};
