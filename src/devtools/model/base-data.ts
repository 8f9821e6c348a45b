import { durationMs, finite } from '../../channels/item-values.js';
import type { Plain, PlainObject } from '../../platform/values.js';
import { type Entry, type Level, objectOf, objectsOf, textOf } from './entry.js';
import { errorTitle, isFrame } from './errors.js';

// `baseData` has nearly the same fields in an envelope and in the item that the envelope is made from.

const LEVELS: Level[] = ['debug', 'info', 'warn', 'error', 'fatal'];
const LEVEL_NAMES = ['Verbose', 'Information', 'Warning', 'Error', 'Critical'];

function levelOf(severity: Plain): Level | undefined {
  return LEVELS[finite(severity) ?? LEVEL_NAMES.indexOf(severity as string)];
}

/** Requests that the SDK collects by itself have ids of the form `|traceId.spanId.`. */
export function spanIdOf(id: Plain): string | undefined {
  return textOf(id)?.replace(/^\|[^.]*\.|\.$/g, '');
}

const titleOf = ({ typeName, message }: PlainObject): string => errorTitle(textOf(typeName), textOf(message));

function stackOf(exceptions: PlainObject[]): string {
  const describe = (exception: PlainObject): string => {
    const { message, stack, parsedStack } = exception;
    const frames = objectsOf(parsedStack).map(
      ({ method, fileName, line }) =>
        `    at ${textOf(method)} (${textOf(fileName) ?? '?'}:${textOf(line) ?? '?'})`,
    );
    const text = textOf(stack) ?? frames.join('\n');
    // Only V8 starts a stack with the message, and it may name another type there than the message does.
    const ownMessage = (textOf(message) ?? '').replace(/^[\w$ ]+: /, '');
    const hasHeading = !isFrame(text.split('\n', 1)[0]) && text.includes(ownMessage);
    return hasHeading ? text : `${titleOf(exception)}\n${text}`.trim();
  };
  return exceptions.map(describe).join('\nCaused by: ');
}

function present(fields: PlainObject): PlainObject {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => textOf(value) !== undefined));
}

function fieldsOf(baseType: Plain, data: PlainObject): Partial<Entry> & Pick<Entry, 'kind'> {
  switch (baseType) {
    case 'RemoteDependencyData':
    case 'RequestData':
      return {
        kind: 'span',
        spanId: spanIdOf(data.id),
        duration: durationMs(data.duration),
        failed: data.success === false,
        type: baseType === 'RequestData' ? 'Request' : textOf(data.type),
        status: textOf(data.resultCode ?? data.responseCode)?.replace(/^0$/, '') || undefined,
        attributes: present({
          target: data.target,
          data: data.data === data.name ? undefined : data.data,
          url: data.url,
          source: data.source,
        }),
      };
    case 'PageviewData':
      return {
        kind: 'pageview',
        duration: durationMs(objectOf(data.properties).duration ?? data.duration),
        attributes: present({ url: data.url ?? data.uri }),
      };
    case 'PageviewPerformanceData': {
      const phases = ['networkConnect', 'sentRequest', 'receivedResponse', 'domProcessing'];
      return {
        kind: 'metric',
        name: 'Page load',
        metric: { value: durationMs(data.perfTotal ?? data.duration) ?? 0, unit: 'ms' },
        attributes: present({
          url: data.url ?? data.uri,
          ...Object.fromEntries(phases.map((phase) => [phase, durationMs(data[phase])])),
        }),
      };
    }
    case 'MessageData': {
      const level = levelOf(data.severityLevel);
      return {
        kind: 'log',
        name: textOf(data.message),
        level,
        failed: level === 'error' || level === 'fatal',
      };
    }
    case 'ExceptionData': {
      const exceptions = objectsOf(data.exceptions);
      return {
        kind: 'error',
        name: exceptions[0] && (titleOf(exceptions[0]) || undefined),
        level: levelOf(data.severityLevel),
        failed: true,
        stack: stackOf(exceptions),
      };
    }
    case 'MetricData': {
      const point = objectsOf(data.metrics)[0] ?? data;
      const value = finite(point.value ?? point.average);
      const [count, min, max] = [point.count ?? point.sampleCount, point.min, point.max].map(finite);
      return {
        kind: 'metric',
        name: textOf(point.name),
        // The service reads the value of a point with a count as the sum of its samples.
        metric: value === undefined ? value : { value: value / Math.max(count ?? 1, 1), count, min, max },
      };
    }
    default:
      return { kind: 'event' };
  }
}

/** What `baseData` says of an entry. The caller adds the time and the trace. */
export function describeBaseData(baseType: Plain, data: PlainObject): Omit<Entry, 'time'> {
  const fields = fieldsOf(baseType, data);
  return {
    ...fields,
    name: fields.name ?? textOf(data.name) ?? textOf(baseType) ?? 'Unnamed',
    attributes: { ...fields.attributes, ...objectOf(data.properties), ...objectOf(data.measurements) },
  };
}
