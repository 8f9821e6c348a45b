import type { IOTelAttributes, IOTelScope } from '../context/span-types.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Diagnostics } from '../core/observers/diagnostics.js';
import { positiveOr } from '../exporting/exporter.js';
import { escapeRegExp } from '../core/pipeline/redact.js';
import { merged, toPlain, toText } from '../platform/values.js';
import type { MetricFacts } from './metric-facts.js';
import type { InstrumentType, IView } from './types.js';

const DEFAULT_BOUNDARIES = [0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10000];
const AGGREGATIONS = { sum: 'sum', lastValue: 'gauge', histogram: 'histogram' } as const;

/** What the app said of an instrument. */
export interface InstrumentSpec {
  scope: IOTelScope;
  name: string;
  type: InstrumentType;
  description: string;
  unit: string;
  isInteger: boolean;
  boundaries?: number[];
}

/** One metric of an instrument, with its view applied. */
export interface Stream extends InstrumentSpec {
  aggregation: MetricFacts['type'];
  isMonotonic: boolean;
  /** Empty unless it is a histogram. */
  boundaries: number[];
  recordMinMax: boolean;
  cardinalityLimit: number;
  /** The attributes of the point that a measurement belongs to. */
  select(attributes: IOTelAttributes): IOTelAttributes;
}

export function isObservable(type: InstrumentType): boolean {
  return type.startsWith('OBSERVABLE');
}

/** Whether its sum is a level that goes up and down, rather than an amount that is added to. */
export function isUpDown(type: InstrumentType): boolean {
  return type.endsWith('UP_DOWN_COUNTER');
}

export function refusesNegatives(type: InstrumentType): boolean {
  return !isUpDown(type) && !type.endsWith('GAUGE');
}

function fits(pattern: string | undefined, name: string): boolean {
  if (pattern == null) return true;
  const source = escapeRegExp(toText(pattern))
    .replace(/(\\\*)+/g, '.*')
    .replace(/\\\?/g, '.');
  return new RegExp(`^${source}$`, 'is').test(name);
}

function selects(view: IView, { name, type, unit, scope }: InstrumentSpec): boolean {
  const exact = [
    [view.instrumentType, type],
    [view.instrumentUnit, unit],
    [view.meterVersion, scope.version],
    [view.meterSchemaUrl, scope.schemaUrl],
  ];
  return (
    fits(view.instrumentName, name) &&
    fits(view.meterName, scope.name) &&
    exact.every(([wanted, actual]) => wanted == null || wanted === actual)
  );
}

function boundariesOf(diagnostics: Diagnostics, name: string, given: unknown = DEFAULT_BOUNDARIES): number[] {
  const finite = Array.isArray(given) ? given.filter(Number.isFinite) : DEFAULT_BOUNDARIES;
  const boundaries = [...new Set<number>(finite)].sort((a, b) => a - b);
  if (toText(boundaries) !== toText(given))
    diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `The boundaries of "${name}" must be finite numbers that rise. They were put right.`,
    );
  return boundaries;
}

function selectorOf({ attributeKeys, excludeAttributeKeys, attributes: extra }: IView): Stream['select'] {
  if (!attributeKeys && !excludeAttributeKeys && !extra) return (attributes) => attributes;
  const added = toPlain(extra);
  const isKept = ([key]: [string, unknown]): boolean =>
    (!attributeKeys || attributeKeys.includes(key)) && !excludeAttributeKeys?.includes(key);
  return (attributes) =>
    merged(Object.fromEntries(Object.entries(attributes).filter(isKept)), added) as IOTelAttributes;
}

function streamOf(
  diagnostics: Diagnostics,
  spec: InstrumentSpec,
  view: IView,
  cardinalityLimit: number,
): Stream {
  const { type } = spec;
  const chosen = AGGREGATIONS[view.aggregation as keyof typeof AGGREGATIONS];
  if (view.aggregation && !chosen)
    diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `A view's aggregation must be drop, sum, lastValue or histogram, not "${toText(view.aggregation)}".`,
    );
  const aggregation =
    chosen ?? (type === 'HISTOGRAM' ? 'histogram' : type.endsWith('GAUGE') ? 'gauge' : 'sum');
  const mayRename = !!view.instrumentName && !/[*?]/.test(view.instrumentName);
  if (view.name && !mayRename)
    diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `The view "${toText(view.name)}" renames nothing: it needs an instrumentName without wildcards.`,
    );
  const name = toText((mayRename && view.name) || spec.name);
  return {
    ...spec,
    name,
    description: toText(view.description ?? spec.description),
    aggregation,
    isMonotonic: refusesNegatives(type),
    boundaries:
      aggregation === 'histogram' ? boundariesOf(diagnostics, name, view.boundaries ?? spec.boundaries) : [],
    recordMinMax: view.recordMinMax !== false,
    cardinalityLimit: positiveOr(view.cardinalityLimit, cardinalityLimit),
    select: selectorOf(view),
  };
}

/** The metrics that an instrument makes: one for each view that selects it and does not drop it. */
export function streamsOf(
  diagnostics: Diagnostics,
  spec: InstrumentSpec,
  views: IView[],
  cardinalityLimit: number,
): Stream[] {
  const selecting = views.filter((view) => selects(view, spec));
  return (selecting.length ? selecting : [{}])
    .filter((view) => view.aggregation !== 'drop')
    .map((view) => streamOf(diagnostics, spec, view, cardinalityLimit))
    .filter(({ name }, index, streams) => {
      if (streams.findIndex((other) => other.name === name) === index) return true;
      diagnostics.warn(
        DiagnosticCode.InvalidConfig,
        `Two views make the metric "${name}", which would count it twice. The first is used.`,
      );
      return false;
    });
}
