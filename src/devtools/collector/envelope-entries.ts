import { attempt, ignore } from '../../platform/guard.js';
import { isObject, type Plain, toPlain } from '../../platform/values.js';
import { describeBaseData, spanIdOf } from '../model/base-data.js';
import { type Entry, listOf, objectOf, objectsOf, recognizeVital, textOf } from '../model/entry.js';
import { type Envelope, ingestEnvelopes } from './envelopes.js';
import { type Receipt, rejection } from './receipt.js';

/** Span links travel as JSON in the `_MS.links` property. */
function linksOf(json: Plain): Entry['links'] {
  const links = attempt(ignore, () => toPlain(JSON.parse(json as string)));
  const named = listOf(links).filter((link) => isObject(link) && ('id' in link || 'operation_Id' in link));
  return objectsOf(named).map(({ operation_Id: traceId, id, ...attributes }) => ({
    traceId: textOf(traceId),
    spanId: textOf(id),
    attributes,
  }));
}

function entryOf(envelope: Envelope): Entry {
  const raw = objectOf(toPlain(envelope));
  const tags = objectOf(raw.tags);
  const { baseType, baseData } = objectOf(raw.data);
  const entry: Entry = {
    ...describeBaseData(baseType, objectOf(baseData)),
    time: Date.parse(envelope.time),
    traceId: textOf(tags['ai.operation.id']),
    parentId: spanIdOf(tags['ai.operation.parentId']),
    service: textOf(tags['ai.cloud.role']),
    context: tags,
    raw,
  };
  const { '_MS.links': json, ...attributes } = entry.attributes!;
  const links = json ? linksOf(json) : undefined;
  return recognizeVital(links?.length ? { ...entry, attributes, links } : entry);
}

function nameOf(item: unknown): string {
  const { baseType, baseData } = objectOf(objectOf(toPlain(item)).data);
  return baseType ? describeBaseData(baseType, objectOf(baseData)).name : 'Envelope';
}

/** Reads a request in the Application Insights ingestion protocol. */
export function receiveEnvelopes(body: string): Receipt {
  const { status, reply, accepted, rejected } = ingestEnvelopes(body);
  const refusals = rejected.map(({ item, reason }) => rejection(nameOf(item), reason, item));
  return { status, reply, entries: [...accepted.map(entryOf), ...refusals] };
}
