import type { IItemEvent, ITelemetryItem } from '../../core/item.js';
import { isoTime, toEpochMs } from '../../platform/clock.js';
import { byteLength, wellFormedJson } from '../../platform/text.js';
import { isObject, type Plain, toText } from '../../platform/values.js';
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

function tagsOf({ ext, tags: own, resource }: ITelemetryItem, fields: Fields): Record<string, string> {
  const tags: Record<string, string> = {};
  const set = (tag: string, value: unknown): void => {
    if (value != null && value !== '') tags[tag] = fields.text(toText(value), MAX_NAME)!;
  };
  const { user, app, device, os, trace } = ext ?? {};
  if (resource) {
    const { 'service.name': service, 'service.namespace': namespace } = resource.attributes;
    if (service && !/^unknown_service/.test(toText(service)))
      set('ai.cloud.role', namespace ? `${toText(namespace)}.${toText(service)}` : service);
    set('ai.cloud.roleInstance', resource.attributes['service.instance.id']);
    set('ai.application.ver', resource.attributes['service.version']);
  }
  set('ai.user.id', user?.id ?? user?.localId);
  set('ai.user.authUserId', user?.authId);
  set('ai.session.id', app?.sesId);
  set('ai.device.id', device?.id ?? device?.localId);
  set('ai.device.type', device?.deviceClass);
  set('ai.device.model', device?.model);
  set('ai.device.os', os?.name);
  set('ai.device.osVersion', os?.osVer);
  set('ai.operation.id', trace?.traceID);
  set('ai.operation.parentId', trace?.parentID);
  set('ai.operation.name', trace?.name);
  set('ai.internal.sdkVersion', SDK_VERSION);
  let room = fields.cap;
  for (const tag in own) if (room-- > 0) set(fields.text(tag, MAX_NAME)!, own[tag]);
  return tags;
}

function timeOf({ baseData, time }: ITelemetryItem): string {
  const start = baseData?.startTime;
  const epochMs = toEpochMs(typeof start === 'string' ? Date.parse(start) : start) ?? Date.parse(time!);
  return isoTime(epochMs || Date.now());
}

function write(item: ITelemetryItem, fields: Fields): string {
  const source = isObject(item.baseData) ? item.baseData : {};
  const isKnown = /Data$/.test(item.baseType!) && !!WRITERS[item.baseType!];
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
  const isBare = baseType === 'ExceptionData' ? !Object.keys(fields.measurements).length : baseType === 'MessageData' || baseType === 'MetricData';
  if (!isBare) baseData.measurements = fields.measurements;

  const iKey = toText(item.iKey).slice(0, 128);
  const text = JSON.stringify({
    time: timeOf(item),
    iKey,
    name: `Microsoft.ApplicationInsights.${iKey.replace(/-/g, '')}.${baseType.slice(0, -'Data'.length)}`,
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
