import type { IOTelAttributes } from '../../context/span-types.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { isoTime } from '../../platform/times.js';
import { byteLength, wellFormedJson } from '../../platform/text.js';
import { isObject, isSameList, keysOf, put, toText } from '../../platform/values.js';
import { VERSION } from '../../platform/version.js';
import { epochMs, finite } from '../item-values.js';
import { toJson } from '../../platform/json.js';
import { type Fields, MAX_NAME } from './fields.js';

export const SDK_VERSION = 'spanlight:' + VERSION;

/** The tags that may hold text of the app's, and for which the schema allows less than `MAX_NAME`. */
const TAG_LIMITS: Record<string, number | undefined> = {
  'ai.user.id': 128,
  'ai.session.id': 64,
  'ai.operation.id': 128,
  'ai.operation.parentId': 128,
  'ai.cloud.role': 256,
  'ai.cloud.roleInstance': 256,
};

/** The JSON text of an envelope up to the value of `baseData`, and its size in UTF-8. */
export interface Head {
  text: string;
  bytes: number;
}

function roleOf({ 'service.name': service, 'service.namespace': namespace }: IOTelAttributes): unknown {
  if (!service || /^unknown_service/.test(toText(service))) return undefined;
  return namespace ? `${toText(namespace)}.${toText(service)}` : service;
}

/** Names and values in turn. Later ones win. */
function tagListOf({ ext, tags: own, resource }: ITelemetryItem): unknown[] {
  const { user, app, device, os, trace } = ext ?? {};
  const attributes = resource?.attributes;
  // prettier-ignore
  const list = [
    'ai.user.id', user?.id ?? user?.localId,
    'ai.user.authUserId', user?.authId,
    'ai.session.id', app?.sesId,
    'ai.device.id', device?.id ?? device?.localId,
    'ai.device.type', device?.deviceClass,
    'ai.device.model', device?.model,
    'ai.device.os', os?.name,
    'ai.device.osVersion', os?.osVer,
    'ai.operation.id', trace?.traceID,
    'ai.operation.parentId', trace?.parentID,
    'ai.operation.name', trace?.name,
    'ai.cloud.role', attributes && roleOf(attributes),
    'ai.cloud.roleInstance', attributes?.['service.instance.id'],
    'ai.application.ver', attributes?.['service.version'],
    'ai.internal.sdkVersion', SDK_VERSION,
  ];
  for (const name of keysOf(own)) list.push(name, own![name]);
  return list;
}

function tagsOf(list: unknown[], fields: Fields): object {
  const tags = {};
  for (let index = 0; index < list.length && index < 2 * fields.cap; index += 2) {
    const [name, value] = [list[index] as string, list[index + 1]];
    // A filter removes a tag by setting it to nothing.
    put(
      tags,
      fields.text(name, MAX_NAME)!,
      fields.text(toText(value ?? ''), finite(TAG_LIMITS[name]) ?? MAX_NAME) || undefined,
    );
  }
  return tags;
}

let last: { facts: unknown[]; tagList: unknown[]; rest: Head; time?: number; head?: Head } | undefined;

/** All of a head that follows its time. */
function restOf(item: ITelemetryItem, baseType: string, tags: object): Head {
  const iKey = toText(item.iKey).slice(0, 128);
  const json = toJson({
    iKey,
    name: `Microsoft.ApplicationInsights.${iKey.replace(/-/g, '')}.${baseType.replace(/Data$/, '')}`,
    sampleRate: item.sampleRate! > 0 && item.sampleRate! < 100 ? Number(item.sampleRate) : undefined,
    tags,
  });
  const text = wellFormedJson(`${json.slice(1, -1)},"data":{"baseType":"${baseType}","baseData":`);
  return { text, bytes: byteLength(text) };
}

/** The head is over half of an envelope, and those of a burst differ only in their time. So the last is kept. */
export function headOf(item: ITelemetryItem, baseType: string, fields: Fields): Head {
  const time = Math.floor((epochMs(item.baseData?.startTime) ?? epochMs(item.time)) || Date.now());
  const facts = [item.iKey, item.sampleRate, baseType, fields.cap];
  const tagList = tagListOf(item);
  let known = last;
  if (!known || !isSameList(facts, known.facts) || !isSameList(tagList, known.tagList)) {
    known = { facts, tagList, rest: restOf(item, baseType, tagsOf(tagList, fields)) };
    // A cut has to be reported again, and an object may change behind its identity.
    last = fields.wasCut || tagList.some(isObject) ? undefined : known;
  }
  if (time !== known.time) {
    const opening = `{"time":"${isoTime(time)}",`;
    known.time = time;
    known.head = { text: opening + known.rest.text, bytes: opening.length + known.rest.bytes };
  }
  return known.head!;
}
