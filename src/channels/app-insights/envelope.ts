import type { IItemEvent, ITelemetryItem } from '../../core/pipeline/item.js';
import { takeException } from '../../errors/from-attributes.js';
import { byteLength, wellFormedJson } from '../../platform/text.js';
import { isObject, keysOf, type Plain, type PlainObject, toText } from '../../platform/values.js';
import { createParcel } from '../delivery/parcel.js';
import type { Parcel } from '../delivery/types.js';
import { toJson } from '../../platform/json.js';
import { WRITERS } from './base-data.js';
import { Fields } from './fields.js';
import { headOf } from './head.js';

/** The service takes items of up to 64 KB. */
const MAX_ITEM_BYTES = 64000;

/** Closes what the head has opened. */
const END = '}}';

/** Ever tighter bounds on texts and entries, for an item that is too large. The last fits any item. */
const CAPS = [Infinity, 8192, 4096, 2048, 1024, 512, 256, 128, 32];

function baseDataOf(item: ITelemetryItem, baseType: string, fields: Fields): object {
  const source = isObject(item.baseData) ? item.baseData : {};
  const isKnown = baseType === item.baseType;
  if (isKnown) {
    if (item.span || item.otel) fields.addAttributes(source.properties as PlainObject);
    else fields.addProperties(source.properties as Plain);
    fields.addValues(source.measurements as Plain);
  } else {
    fields.addProperty('baseTypeSource', toText(item.baseType));
    fields.addValues(source as Plain);
  }
  const baseData = WRITERS[baseType]!(
    isKnown ? source : { name: source.name ?? toText(item.name) },
    fields,
    item,
  );
  // The line and column of an uncaught error are no measurements.
  if (item.data?.errorSrc) fields.addProperties(item.data);
  else fields.addValues(item.data);
  baseData.ver = 2;
  baseData.properties = fields.properties;
  // As in the Application Insights SDK, messages and metrics have no measurements, and exceptions only if given.
  const isBare =
    baseType === 'ExceptionData'
      ? !keysOf(fields.measurements).length
      : baseType === 'MessageData' || baseType === 'MetricData';
  if (!isBare || fields.isMeasured) baseData.measurements = fields.measurements;
  return baseData;
}

/**
 * An item's envelope, trimmed to the service's limits. `blank` stands in for undefined and null property
 * values, and `onCut` hears that a text was cut or an entry left out. Throws if the item is unusable.
 */
export function encodeEnvelope(
  item: ITelemetryItem,
  blank: unknown,
  onCut: (item: ITelemetryItem) => void,
): Parcel {
  const baseType = Object.prototype.hasOwnProperty.call(WRITERS, item.baseType!)
    ? item.baseType!
    : 'EventData';
  for (let attempt = 0; ; attempt++) {
    const fields = new Fields(CAPS[attempt], blank as Plain);
    const text = wellFormedJson(toJson(baseDataOf(item, baseType, fields)));
    const head = headOf(item, baseType, fields);
    // Measuring the whole would have the engine copy the shared head into every body.
    const bytes = head.bytes + byteLength(text) + END.length;
    if (bytes <= MAX_ITEM_BYTES || attempt === CAPS.length - 1) {
      if (fields.wasCut || attempt) onCut(item);
      return createParcel(item, head.text + text + END, undefined, bytes);
    }
  }
}

/** A span's event as a message or an exception under that span, which is where the portal shows it. */
export function itemOfEvent(span: ITelemetryItem, { name, time, attributes }: IItemEvent): ITelemetryItem {
  const properties = { ...attributes };
  const exceptions = name === 'exception' && [takeException(properties)];
  const kind = exceptions ? 'Exception' : 'Message';
  return {
    ...span,
    name: 'Microsoft.ApplicationInsights.{0}.' + kind,
    baseType: kind + 'Data',
    baseData: { message: name, exceptions, startTime: time, properties },
    ext: { ...span.ext, trace: { ...span.ext?.trace, parentID: span.baseData?.id } },
  };
}
