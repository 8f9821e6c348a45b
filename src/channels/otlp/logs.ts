import { PageViewType } from '../../core/enums.js';
import { type ICustomProperties, type ITelemetryItem, LOAD_PHASES } from '../../core/pipeline/item.js';
import type { LogFacts } from '../../logs/log-facts.js';
import { isSeverityNumber, severityLevelOf, severityName, severityOfLevel } from '../../logs/severity.js';
import { merged, type Plain } from '../../platform/values.js';
import { durationMs, finite } from '../item-values.js';
import {
  customValuesOf,
  exceptionAttributesOf,
  identityOf,
  startOf,
  traceOf,
  trackedAt,
} from './item-parts.js';
import { anyValue, count, keyValues, text, unixNano } from './values.js';

const INFO = 9;
const ERROR = 17;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** What the type of an item decides about its record. */
interface Described {
  eventName?: string;
  body?: Plain;
  attributes?: ICustomProperties;
}

function describePageView(source: ICustomProperties, isLaterView: boolean): Described {
  const { name, uri, refUri, pageType, isLoggedIn, duration, properties, measurements } = source;
  return {
    eventName: 'browser.page_view',
    body: withoutBlanks({
      type: isLaterView ? PageViewType.Virtual : PageViewType.Physical,
      title: name,
      url: uri,
      referrer: refUri || undefined,
      pageType,
      isLoggedIn,
      duration: durationMs(properties?.duration ?? measurements?.duration ?? duration),
    }),
    attributes: { 'url.full': uri },
  };
}

function describePagePerformance(source: ICustomProperties): Described {
  const body: ICustomProperties = { title: source.name, url: source.uri };
  for (const key of LOAD_PHASES) body[key] = durationMs(source[key]);
  return {
    eventName: 'browser.page_view.performance',
    body: withoutBlanks(body),
    attributes: { 'url.full': source.uri },
  };
}

function withoutBlanks(fields: ICustomProperties): Plain {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value != null));
}

function describe(item: ITelemetryItem, { record }: LogFacts, isLaterView: boolean): Described {
  const source = item.baseData ?? {};
  switch (item.baseType) {
    case 'MessageData':
      return { body: source.message };
    case 'ExceptionData':
      return {
        eventName: record ? text(record.eventName) : 'exception',
        attributes: exceptionAttributesOf(item),
      };
    case 'PageviewData':
      return describePageView(source, isLaterView);
    case 'PageviewPerformanceData':
      return describePagePerformance(source);
    case 'EventData':
      return { eventName: text(record?.eventName ?? source.name) };
    default:
      return { eventName: text(source.name ?? item.name), body: item.baseData };
  }
}

/** A logger's own severity stands, unless an initializer has moved the item to another level. */
function severityOf(
  { baseType, baseData }: ITelemetryItem,
  { record }: LogFacts,
): { number?: number; text?: string } {
  const level = finite(baseData?.severityLevel);
  if (record && (level === undefined || level === severityLevelOf(record.severityNumber))) {
    const { severityNumber, severityText } = record;
    return {
      number: isSeverityNumber(severityNumber) ? severityNumber : undefined,
      text: text(severityText),
    };
  }
  const number = level === undefined ? (baseType === 'ExceptionData' ? ERROR : INFO) : severityOfLevel(level);
  return { number, text: severityName(number) };
}

/** A message, an event, an exception or a page view as an OTLP log record. `isLaterView` marks a route. */
export function logRecordOf(item: ITelemetryItem, isLaterView: boolean): object {
  const facts: LogFacts = item.otel ?? {};
  const { dataIsBody, bodyKey, bodyIsBytes, record } = facts;
  const { eventName, attributes, body: ownBody } = describe(item, facts, isLaterView);
  const data = merged(item.data);
  const body = (dataIsBody ? data : bodyKey ? data[bodyKey] : ownBody) as Plain;
  if (bodyKey) delete data[bodyKey];
  const isBytes = bodyIsBytes && typeof body === 'string' && BASE64.test(body) && body.length % 4 === 0;

  const { traceId, parentId, flags } = traceOf(item);
  const severity = severityOf(item, facts);
  // Back ends that predate the `eventName` field know an event by this attribute.
  const named = !record && { 'event.name': eventName };
  return {
    timeUnixNano: unixNano(startOf(item)),
    observedTimeUnixNano: unixNano(finite(record?.observedTime) ?? trackedAt(item)),
    severityNumber: severity.number,
    severityText: severity.text,
    eventName,
    body: body == null ? undefined : isBytes ? { bytesValue: body } : anyValue(body),
    attributes: keyValues(
      merged(identityOf(item), attributes, customValuesOf(item, false), !dataIsBody && data, named),
    ),
    droppedAttributesCount: count(record?.droppedAttributesCount),
    traceId,
    spanId: parentId,
    flags: traceId ? flags : undefined,
  };
}
