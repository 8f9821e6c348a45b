import { type IExceptionDetails, ownMessage } from '../../errors/details.js';
import { type ICustomProperties, type ITelemetryItem, LOAD_PHASES } from '../../core/pipeline/item.js';
import type { IStackFrame } from '../../errors/stack.js';
import { parseUrl } from '../../platform/globals.js';
import { toText } from '../../platform/values.js';
import { averageOf, finite, nameShowsUrl } from '../item-values.js';
import { type Fields, formatDuration, MAX_MESSAGE, MAX_NAME, MAX_PROPERTY, MAX_URL } from './fields.js';

const MAX_ID = 128;
const MAX_EVENT_NAME = 512;
const UNNAMED = 'not_specified';

/** What a frame's JSON takes beside its three texts. */
const FRAME_OVERHEAD = 64;

/** Writes the `baseData` of one type of envelope. Its `properties` and `measurements` go into `fields`. */
type Writer = (source: ICustomProperties, fields: Fields, item: ITelemetryItem) => ICustomProperties;

function severity(level: unknown): number | undefined {
  const number = finite(level);
  return number === undefined ? number : Math.min(Math.max(Math.round(number), 0), 4);
}

/** Frames from both ends, for as long as they fit: the middle of a deep stack says least. */
function framesOf(frames: IStackFrame[], fields: Fields): object[] {
  const head: object[] = [];
  const tail: object[] = [];
  let room = Math.min(MAX_MESSAGE, fields.cap * 4);
  for (let turn = 0; turn < frames.length; turn++) {
    const fromTail = turn % 2;
    const level = fromTail ? frames.length - 1 - (turn >> 1) : turn >> 1;
    const { method, assembly, fileName, line } = frames[level] ?? {};
    const texts = [method || '<no_method>', assembly, fileName].map((text) => fields.text(text, MAX_NAME));
    room -= texts.join().length + FRAME_OVERHEAD;
    if (room < 0) break;
    (fromTail ? tail : head).push({
      level,
      method: texts[0],
      assembly: texts[1],
      fileName: texts[2],
      line: finite(line),
    });
  }
  return head.concat(tail.reverse());
}

function exceptionOf(details: IExceptionDetails, fields: Fields): object {
  const { id, outerId, typeName, typePrefix, stack, parsedStack } = details;
  const frames = Array.isArray(parsedStack) ? parsedStack : [];
  const kept = framesOf(frames, fields);
  return {
    id: finite(id),
    outerId: finite(outerId),
    typeName: fields.text(typeName, MAX_NAME) || UNNAMED,
    message: fields.text(ownMessage(details, typePrefix), MAX_MESSAGE) || UNNAMED,
    hasFullStack: frames.length > 0 && kept.length === frames.length,
    stack: fields.text(stack, MAX_MESSAGE),
    parsedStack: kept,
  };
}

function addSpanDetails({ span }: ITelemetryItem, fields: Fields): void {
  if (span?.status.message) fields.addProperty('otel.status_description', span.status.message);
  // The portal draws links from this property.
  if (span?.links?.length) {
    const links = span.links.map(({ traceId, spanId, attributes }) => ({
      operation_Id: traceId,
      id: spanId,
      ...attributes,
    }));
    fields.addProperty('_MS.links', toText(links));
  }
}

export const WRITERS: Record<string, Writer | undefined> = {
  EventData: ({ name }, fields) => ({ name: fields.text(name, MAX_EVENT_NAME) || UNNAMED }),

  MessageData: ({ message, severityLevel }, fields) => ({
    message: fields.text(message, MAX_MESSAGE) || UNNAMED,
    severityLevel: severity(severityLevel),
  }),

  MetricData(source, fields, { otel }) {
    const { name, sampleCount, min, max, stdDev } = source;
    const figures = {
      value: averageOf(source),
      count: finite(sampleCount),
      min: finite(min),
      max: finite(max),
      stdDev: finite(stdDev),
    };
    // Kind 1 says that the value is a sum, as a meter's histogram gives it.
    const kind = otel && sampleCount != null ? 1 : 0;
    return { metrics: [{ name: fields.text(name, MAX_NAME) || UNNAMED, kind, ...figures }] };
  },

  ExceptionData({ exceptions, severityLevel, id }, fields) {
    if (!exceptions?.[0]) throw new Error('an exception item has no exceptions.');
    if (id != null) fields.addProperty('id', id);
    fields.addProperty('typeName', exceptions[0].typeName);
    return {
      exceptions: exceptions.slice(0, 10).map((details: IExceptionDetails) => exceptionOf(details, fields)),
      severityLevel: severity(severityLevel),
    };
  },

  PageviewData(source, fields, { ext }) {
    const duration = source.properties?.duration ?? source.measurements?.duration ?? source.duration;
    if (typeof source.properties?.duration === 'number') delete fields.properties.duration;
    for (const key of ['refUri', 'pageType', 'isLoggedIn'])
      if (source[key] != null) fields.addProperty(key, source[key]);
    return {
      name: fields.text(source.name, MAX_NAME) || UNNAMED,
      url: fields.text(source.uri, MAX_URL),
      duration: formatDuration(duration),
      id: fields.text(source.id ?? ext?.trace?.traceID, MAX_ID),
    };
  },

  PageviewPerformanceData(source, fields) {
    const baseData: ICustomProperties = {
      name: fields.text(source.name, MAX_NAME) || UNNAMED,
      url: fields.text(source.uri, MAX_URL),
    };
    for (const key of LOAD_PHASES) {
      baseData[key] = formatDuration(source[key]);
    }
    return baseData;
  },

  RemoteDependencyData(
    { id, name, responseCode, duration, success, data, target, type, correlationContext },
    fields,
    item,
  ) {
    addSpanDetails(item, fields);
    const url = target && /^(\w+:)?\//.test(target) ? parseUrl(target) : undefined;
    const host = url?.host || target;
    name ??= url?.pathname;
    return {
      id: fields.text(id, MAX_ID),
      name: fields.text(name, MAX_NAME) || UNNAMED,
      resultCode: fields.text(responseCode, MAX_NAME),
      duration: formatDuration(duration, true),
      success: success == null ? undefined : !!success,
      data: fields.text(data ?? (url && nameShowsUrl(name, url) ? target : name), MAX_PROPERTY),
      target: fields.text(host && correlationContext ? `${host} | ${correlationContext}` : host, MAX_NAME),
      type: fields.text(type, MAX_NAME) || 'Ajax',
    };
  },

  RequestData({ id, name, responseCode, duration, success, url, source }, fields, item) {
    addSpanDetails(item, fields);
    return {
      id: fields.text(id, MAX_ID) || UNNAMED,
      name: fields.text(name, MAX_NAME),
      responseCode: fields.text(responseCode, MAX_NAME) || '0',
      duration: formatDuration(duration, true),
      success: !!success,
      url: fields.text(url, MAX_URL),
      source: fields.text(source, MAX_NAME),
    };
  },
};
