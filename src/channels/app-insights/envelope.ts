import type { IOTelAttributes } from '../../context/span-types.js';
import type { IItemEvent, ITelemetryItem } from '../../core/item.js';
import { isoTime, toEpochMs } from '../../platform/clock.js';
import { byteLength, wellFormedJson } from '../../platform/text.js';
import { isObject, type Plain, put, toText } from '../../platform/values.js';
import { VERSION } from '../../platform/version.js';
import { WRITERS } from './base-data.js';
import { Fields, MAX_NAME } from './fields.js';

/** The service takes items of up to 64 KB. */
export const MAX_ITEM_BYTES = 64000;

export const SDK_VERSION = 'spanlight:' + VERSION;

/** Ever tighter bounds on texts and entries, for an item that is too large. The last fits any item. */
const CAPS = [Infinity, 8192, 4096, 2048, 1024, 512, 256, 128, 32];

export interface EnvelopeOptions {
  /** Stands in for undefined and null property values. */
  convertUndefined?: unknown;
  /** Hears that a text was cut or an entry left out. */
  onCut?(): void;
}

function roleOf({ 'service.name': service, 'service.namespace': namespace }: IOTelAttributes): unknown {
  if (!service || /^unknown_service/.test(toText(service))) return undefined;
  return namespace ? `${toText(namespace)}.${toText(service)}` : service;
}

function tagsOf({ ext, tags: own, resource }: ITelemetryItem, fields: Fields): object {
  const tag = (value: unknown): string | undefined =>
    value == null ? undefined : fields.text(toText(value), MAX_NAME) || undefined;
  const { user, app, device, os, trace } = ext ?? {};
  const tags: Record<string, string | undefined> = {
    'ai.user.id': tag(user?.id ?? user?.localId),
    'ai.session.id': tag(app?.sesId),
    'ai.device.id': tag(device?.id ?? device?.localId),
    'ai.device.type': tag(device?.deviceClass),
    'ai.operation.id': tag(trace?.traceID),
    'ai.operation.parentId': tag(trace?.parentID),
    'ai.operation.name': tag(trace?.name),
    'ai.internal.sdkVersion': SDK_VERSION,
  };
  if (user?.authId) tags['ai.user.authUserId'] = tag(user.authId);
  if (device?.model) tags['ai.device.model'] = tag(device.model);
  if (os) {
    tags['ai.device.os'] = tag(os.name);
    tags['ai.device.osVersion'] = tag(os.osVer);
  }
  if (resource) {
    tags['ai.cloud.role'] = tag(roleOf(resource.attributes));
    tags['ai.cloud.roleInstance'] = tag(resource.attributes['service.instance.id']);
    tags['ai.application.ver'] = tag(resource.attributes['service.version']);
  }
  let room = fields.cap;
  for (const name in own)
    if (own[name] != null && room-- > 0) put(tags, fields.text(name, MAX_NAME)!, tag(own[name]));
  return tags;
}

let lastName = { iKey: '', baseType: '', name: '' };

/** Nearly every item has the name of the one before it. */
function nameOf(iKey: string, baseType: string): string {
  if (iKey !== lastName.iKey || baseType !== lastName.baseType) {
    const name = [
      'Microsoft.ApplicationInsights',
      iKey.replace(/-/g, ''),
      baseType.replace(/Data$/, ''),
    ].join('.');
    lastName = { iKey, baseType, name };
  }
  return lastName.name;
}

function timeOf({ baseData, time }: ITelemetryItem): string {
  const start = baseData?.startTime;
  const epochMs = toEpochMs(typeof start === 'string' ? Date.parse(start) : start) ?? Date.parse(time!);
  return isoTime(epochMs || Date.now());
}

function write(item: ITelemetryItem, fields: Fields): string {
  const source = isObject(item.baseData) ? item.baseData : {};
  const isKnown = Object.prototype.hasOwnProperty.call(WRITERS, item.baseType!);
  const baseType = isKnown ? item.baseType! : 'EventData';
  if (isKnown) {
    fields.addProperties(source.properties as Plain);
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
  fields.addValues(item.data);
  baseData.ver = 2;
  baseData.properties = fields.properties;
  // As in the Application Insights SDK, messages and metrics have no measurements, and exceptions only if given.
  const isBare =
    baseType === 'ExceptionData'
      ? !Object.keys(fields.measurements).length
      : baseType === 'MessageData' || baseType === 'MetricData';
  if (!isBare) baseData.measurements = fields.measurements;

  const iKey = toText(item.iKey).slice(0, 128);
  const text = JSON.stringify({
    time: timeOf(item),
    iKey,
    name: nameOf(iKey, baseType),
    sampleRate: item.sampleRate! > 0 && item.sampleRate! < 100 ? Number(item.sampleRate) : undefined,
    tags: tagsOf(item, fields),
    data: { baseType, baseData },
  });
  return wellFormedJson(text);
}

/** The JSON text of an item's envelope, trimmed to the service's limits. Throws if the item is unusable. */
export function encodeEnvelope(
  item: ITelemetryItem,
  { convertUndefined, onCut }: EnvelopeOptions = {},
): string {
  let text = '';
  for (const cap of CAPS) {
    const fields = new Fields(cap, convertUndefined as Plain);
    text = write(item, fields);
    // UTF-8 takes at most three bytes for a UTF-16 unit, so most items need no counting.
    if (text.length * 3 <= MAX_ITEM_BYTES || byteLength(text) <= MAX_ITEM_BYTES) {
      if (fields.wasCut || cap < Infinity) onCut?.();
      break;
    }
  }
  return text;
}

/** A span's event as a message under that span, which is where the portal shows it. */
export function itemOfEvent(span: ITelemetryItem, { name, time, attributes }: IItemEvent): ITelemetryItem {
  return {
    ...span,
    name: 'Microsoft.ApplicationInsights.{0}.Message',
    baseType: 'MessageData',
    baseData: { message: name, startTime: time, properties: attributes },
    ext: { ...span.ext, trace: { ...span.ext?.trace, parentID: span.baseData?.id } },
  };
}
