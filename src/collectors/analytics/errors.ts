import { SeverityLevel } from '../../core/enums.js';
import type { Needs } from '../../core/parts.js';
import { exceptionItem, recordings } from '../../errors/exception.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, listen } from '../../platform/guard.js';
import { isObject, merged, read, toText } from '../../platform/values.js';
import { isEcho } from '../routes/echoes.js';
import type { IAutoExceptionTelemetry, IExceptionTelemetry } from '../telemetry-types.js';
import { fieldsOf } from '../track.js';

type ErrorParts = Needs<'settings' | 'diagnostics' | 'sink'>;

const DEFAULT_MAX_LOGS = 50;

function track(parts: ErrorParts, thrown: unknown, fields: ICustomProperties, data: ICustomProperties): void {
  const { inclScripts, expLog, maxLogs = DEFAULT_MAX_LOGS } = parts.settings.values.expCfg ?? {};
  const scripts = inclScripts && optionalGlobal('document')?.scripts;
  if (scripts)
    data.exceptionScripts = [].slice
      .call(scripts)
      .map(({ src }) => src && { url: src })
      .filter(Boolean);
  const log = attempt(parts.diagnostics.reportCallback, () => expLog?.()?.logs.slice(0, maxLogs).join('\n'));
  if (log) data.exceptionLog = log;
  parts.sink.track(exceptionItem(thrown, fields, data));
}

export function trackException(
  parts: ErrorParts,
  telemetry: IExceptionTelemetry,
  customProperties?: ICustomProperties,
): void {
  const { exception, error, ...fields } = fieldsOf(telemetry);
  // A bare error, in place of `{ exception }`, is a common slip.
  const isBare = !isObject(telemetry) || !('exception' in telemetry || 'error' in telemetry);
  track(parts, isBare ? telemetry : (exception ?? error), isBare ? {} : fields, merged(customProperties));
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
  } = details;
  const rejection = [evt, message].filter((event) => read(event, 'type') === 'unhandledrejection')[0];
  // For a script from another origin, the browser gives a message and no error.
  const thrown = rejection ? read(rejection, 'reason') : (error ?? { name: 'Error', message });
  if (isObject(thrown) && recordings.get(thrown)?.escaped) return void recordings.delete(thrown);
  if (isEcho(parts, thrown)) return;

  const properties = {
    errorSrc: `window.${rejection ? 'onunhandledrejection' : 'onerror'}@${url}:${lineNumber}:${columnNumber}`,
    url,
    lineNumber,
    columnNumber,
    message: toText(rejection ? (read(thrown, 'message') ?? thrown) : message),
  };
  track(parts, thrown, { severityLevel: SeverityLevel.Error, properties }, {});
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
      ({ message, filename, lineno, colno, error }) =>
        message !== undefined &&
        trackUncaught(parts, {
          message,
          url: filename || undefined,
          lineNumber: lineno,
          columnNumber: colno,
          error,
        }),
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
