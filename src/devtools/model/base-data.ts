import type { Plain, PlainObject } from '../../platform/values.js';
import { type Entry, type Level, numberOf, objectOf, objectsOf, textOf } from './entry.js';

// `baseData` has nearly the same fields in an envelope and in the item that the envelope is made from.

const LEVELS: Level[] = ['debug', 'info', 'warn', 'error', 'fatal'];
const LEVEL_NAMES = ['Verbose', 'Information', 'Warning', 'Error', 'Critical'];

function levelOf(severity: Plain): Level | undefined {
  return LEVELS[numberOf(severity) ?? LEVEL_NAMES.indexOf(severity as string)];
}

/** Milliseconds, from a number or from text such as `1.02:03:04.500`. */
function durationOf(value: Plain): number | undefined {
  const parts = typeof value === 'string' && /^(?:(\d+)\.)?(\d+):(\d+):(\d+(?:\.\d+)?)$/.exec(value);
  if (!parts) return numberOf(value);
  const [days, hours, minutes, seconds] = parts.slice(1).map((part) => Number(part ?? 0));
  return Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1e7) / 1e4;
}

/** Requests that the SDK collects by itself have ids of the form `|traceId.spanId.`. */
export function spanIdOf(id: Plain): string | undefined {
  return textOf(id)?.replace(/^\|[^.]*\.|\.$/g, '');
}

function stackOf(exceptions: PlainObject[]): string {
  const describe = ({ typeName, message, stack, parsedStack }: PlainObject): string => {
    const heading = `${textOf(typeName)}: ${textOf(message)}`;
    const frames = objectsOf(parsedStack).map(
      ({ method, fileName, line }) =>
        `    at ${textOf(method)} (${textOf(fileName) ?? '?'}:${textOf(line) ?? '?'})`,
    );
    const text = textOf(stack) ?? frames.join('\n');
    // Only V8 starts a stack with the message.
    return text.includes(textOf(message) ?? '') ? text : `${heading}\n${text}`.trim();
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
        duration: durationOf(data.duration),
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
        duration: durationOf(objectOf(data.properties).duration ?? data.duration),
        attributes: present({ url: data.url ?? data.uri }),
      };
    case 'PageviewPerformanceData': {
      const phases = ['networkConnect', 'sentRequest', 'receivedResponse', 'domProcessing'];
      return {
        kind: 'metric',
        name: 'Page load',
        metric: { value: durationOf(data.perfTotal ?? data.duration) ?? 0, unit: 'ms' },
        attributes: present({
          url: data.url ?? data.uri,
          ...Object.fromEntries(phases.map((phase) => [phase, durationOf(data[phase])])),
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
        name: exceptions[0] && `${textOf(exceptions[0].typeName)}: ${textOf(exceptions[0].message)}`,
        level: levelOf(data.severityLevel),
        failed: true,
        stack: stackOf(exceptions),
      };
    }
    case 'MetricData': {
      const point = objectsOf(data.metrics)[0] ?? data;
      const value = numberOf(point.value ?? point.average);
      const [count, min, max] = [point.count ?? point.sampleCount, point.min, point.max].map(numberOf);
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
