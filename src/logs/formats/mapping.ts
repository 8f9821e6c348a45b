import { isSpanId, isTraceId } from '../../context/span-context.js';
import type { IOTelAttributes, OTelAttributeValue } from '../../context/span-types.js';
import {
  isObject,
  keysOf,
  type Plain,
  type PlainObject,
  plainToText,
  put,
  toPlain,
} from '../../platform/values.js';
import type { ILogRecord } from '../types.js';
import { severityFrom, type SeverityTable } from './severities.js';

/** A record while it is being filled. */
export interface Draft extends ILogRecord {
  attributes: IOTelAttributes;
  resource: IOTelAttributes;
  trace: { traceId?: Plain; spanId?: Plain; flags?: number };
}

/** Puts the value of one field, which is called `name` in the source, in its place. */
export type Rule = (draft: Draft, value: Plain, name: string) => void;

/** Rules by field. A dotted name also finds a nested field. */
export type Rules = Record<string, Rule>;

export const body: Rule = (draft, value) => void (draft.body = value);

export const traceId: Rule = (draft, value) => void (draft.trace.traceId = value);

export const spanId: Rule = (draft, value) => void (draft.trace.spanId = value);

/** An attribute, under the field's own name unless `key` is given. */
export function attribute(key?: string): Rule {
  return (draft, value, name) => put(draft.attributes, key ?? name, value);
}

/** A resource attribute, under the field's own name unless `key` is given. */
export function resource(key?: string): Rule {
  return (draft, value, name) => put(draft.resource, key ?? name, value);
}

export function prefixed(prefix: string): Rule {
  return (draft, value, name) => put(draft.attributes, prefix + name, value);
}

/** Applies `rule` to each entry of a field that is a map. */
export function each(rule: Rule): Rule {
  return (draft, value, name) => {
    if (!isObject(value)) return rule(draft, value, name);
    for (const key of keysOf(value)) rule(draft, (value as PlainObject)[key], key);
  };
}

export function severity(table: SeverityTable): Rule {
  return (draft, value) => {
    draft.severityText = plainToText(value);
    draft.severityNumber = severityFrom(table, draft.severityText);
  };
}

/** A time that is date text, or a number of units of `unitMs` since the epoch. Any other stays as an attribute. */
export function time(unitMs = 1): Rule {
  return (draft, value, name) => {
    const text = plainToText(value);
    // A Date ends at the millisecond, and many formats go on.
    const finer = Number('0.' + (/:\d\d\.\d{3}(\d+)/.exec(text)?.[1] ?? 0));
    const ms = /^\d+(\.\d+)?$/.test(text) ? Number(text) * unitMs : Date.parse(text) + finer;
    if (ms >= 0 && ms <= 8.64e15)
      draft.timestamp = [Math.floor(ms / 1000), Math.round((ms % 1000) * 1000) * 1000];
    else put(draft.attributes, name, value as OTelAttributeValue);
  };
}

/** Sources spell one field as `APP-NAME`, `appName` or `app_name`. Apache's `%a` and `%A` differ, though. */
function canonical(name: string): string {
  return name[0] === '%' ? name : name.replace(/[-_]/g, '').toLowerCase();
}

/** Maps a parsed record by `rules`. A field that has no rule goes by `rest`, so that none is lost. */
export function mapRecord(source: object, rules: Rules, rest: Rule): ILogRecord {
  const byName = new Map(Object.keys(rules).map((name) => [canonical(name), rules[name]]));
  const names = [...byName.keys()];
  const draft: Draft = { attributes: {}, resource: {}, trace: {} };

  function visit(fields: Plain, path: string): void {
    for (const key of keysOf(fields)) {
      const value = (fields as PlainObject)[key];
      const name = canonical(path + key);
      const rule = byName.get(name);
      if (value == null) continue;
      const holdsKnownField = isObject(value) && names.some((known) => known.startsWith(name + '.'));
      if (!rule && holdsKnownField) visit(value, path + key + '.');
      else (rule ?? rest)(draft, value, path + key);
    }
  }
  const plain = toPlain(source);
  if (isObject(plain)) visit(plain, '');
  else draft.body = plain;

  const { trace, ...record } = draft;
  const spanContext = isTraceId(trace.traceId)
    ? {
        traceId: trace.traceId,
        spanId: isSpanId(trace.spanId) ? trace.spanId : '',
        traceFlags: trace.flags ?? 0,
      }
    : null;
  if (!spanContext && trace.traceId) record.attributes.trace_id = trace.traceId;
  if (!spanContext?.spanId && trace.spanId) record.attributes.span_id = trace.spanId;
  return { ...record, spanContext };
}
