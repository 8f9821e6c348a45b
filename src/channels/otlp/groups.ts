import type { IOTelScope } from '../../context/span-types.js';
import { type ITelemetryItem, OWN_SCOPE } from '../../core/pipeline/item.js';
import type { Redactor } from '../../core/pipeline/redact.js';
import { defaultResource, UNKNOWN_SERVICE } from '../../resource/resource.js';
import { groupBy } from '../../platform/group-by.js';
import { wellFormedJson } from '../../platform/text.js';
import { merged, read, toPlain } from '../../platform/values.js';
import type { Parcel } from '../delivery/types.js';
import { toJson as toAnyJson } from '../../platform/json.js';
import { keyValues, text } from './values.js';

// A request nests its records in a resource, a scope and, for data points, a metric. A parcel's `group` is
// the JSON of those wrappers, broken into lines: first what opens each, outermost first, then what closes each.

/** The names that differ between the three signals. */
export interface Signal {
  path: string;
  resources: string;
  scopes: string;
  records: string;
  rejected: string;
}

export const SIGNALS: Signal[] = [
  {
    path: 'traces',
    resources: 'resourceSpans',
    scopes: 'scopeSpans',
    records: 'spans',
    rejected: 'rejectedSpans',
  },
  {
    path: 'logs',
    resources: 'resourceLogs',
    scopes: 'scopeLogs',
    records: 'logRecords',
    rejected: 'rejectedLogRecords',
  },
  {
    path: 'metrics',
    resources: 'resourceMetrics',
    scopes: 'scopeMetrics',
    records: 'metrics',
    rejected: 'rejectedDataPoints',
  },
];

/** The tags that apps set in an initializer where OpenTelemetry has a resource attribute. */
const RESOURCE_TAGS = [
  ['ai.cloud.role', 'service.name'],
  ['ai.cloud.roleInstance', 'service.instance.id'],
  ['ai.application.ver', 'service.version'],
];

export type Wrapper = [open: string, close: string];

export function toJson(value: object): string {
  return wellFormedJson(toAnyJson(value));
}

/** The text around a list, which must be the last thing in `object`, and empty. */
export function wrapperOf(object: object): Wrapper {
  const json = toJson(object);
  const inside = json.lastIndexOf('[]') + 1;
  return [json.slice(0, inside), json.slice(inside)];
}

/** Writes the groups of one signal. Resources and scopes arrive as the app made them, so it makes them safe. */
export class Groups {
  private readonly known = new WeakMap<object, Wrapper>();

  constructor(private readonly signal: Signal) {}

  of(item: ITelemetryItem, redact: Redactor, ...inner: Wrapper[]): string {
    const wrappers = [this.resourceOf(item, redact), this.scopeOf(item, redact), ...inner];
    return [...wrappers.map(([open]) => open), ...wrappers.map(([, close]) => close).reverse()].join('\n');
  }

  private resourceOf({ resource: given, tags }: ITelemetryItem, redact: Redactor): Wrapper {
    const resource = given ?? defaultResource();
    const tagged = RESOURCE_TAGS.filter(([tag]) => tags?.[tag]).map(([tag, key]) => ({
      [key]: text(tags![tag]),
    }));
    const write = (): Wrapper => {
      const attributes = merged(
        { 'service.name': UNKNOWN_SERVICE },
        toPlain(read(resource, 'attributes'), redact),
        ...tagged,
      );
      return wrapperOf({
        resource: { attributes: keyValues(attributes) },
        schemaUrl: text(toPlain(read(resource, 'schemaUrl'), redact)),
        [this.signal.scopes]: [],
      });
    };
    const isFixed = !tagged.length && Object.isFrozen(resource) && Object.isFrozen(resource.attributes);
    return isFixed ? this.once(resource, write) : write();
  }

  private scopeOf({ scope: given }: ITelemetryItem, redact: Redactor): Wrapper {
    const scope = Object(given ?? OWN_SCOPE) as IOTelScope;
    return this.once(scope, () => {
      const { name, version, schemaUrl, attributes } = merged(toPlain(scope, redact));
      return wrapperOf({
        scope: {
          name: text(name),
          version: text(version),
          attributes: attributes ? keyValues(attributes) : undefined,
        },
        schemaUrl: text(schemaUrl),
        [this.signal.records]: [],
      });
    });
  }

  private once(key: object, write: () => Wrapper): Wrapper {
    if (!this.known.has(Object(key))) this.known.set(Object(key), write());
    return this.known.get(Object(key)) ?? write();
  }
}

interface Member {
  lines: string[];
  bodies: string[];
}

function nest(members: Member[], depth: number): string {
  return [...groupBy(members, ({ lines }) => lines[depth]).values()]
    .map((group) => {
      const { lines } = group[0];
      const isInnermost = 2 * (depth + 1) >= lines.length;
      const inside = isInnermost ? group.flatMap(({ bodies }) => bodies).join() : nest(group, depth + 1);
      return lines[depth] + inside + lines[lines.length - 1 - depth];
    })
    .join();
}

/** The body of a request, in which each resource, scope and metric is written once. */
export function pack(signal: Signal, parcels: Parcel[]): string {
  const members = [...groupBy(parcels, ({ group }) => String(group))].map(([group, inGroup]) => ({
    lines: group.split('\n'),
    bodies: inGroup.map(({ body }) => body),
  }));
  return `{"${signal.resources}":[${nest(members, 0)}]}`;
}
