import type { IOTelAttributes, IOTelScope, IOTelSpanStatus, OTelSpanKind } from '../../context/span-types.js';
import { VERSION } from '../../platform/version.js';

/** Programs written for the Application Insights SDK read and write these bags without narrowing. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Loose = any;

/** The app's own values on an item. */
export interface ICustomProperties {
  [key: string]: Loose;
}

/** Envelope tags. Initializers get an array that also carries keys: assign a key, or push an object. */
export interface Tags {
  [key: string]: Loose;
}

/** What produces the telemetry. OpenTelemetry's own `Resource` fits too. */
export interface IResource {
  readonly attributes: IOTelAttributes;
  readonly schemaUrl?: string;
}

/** An event of an ended span. */
export interface IItemEvent {
  name: string;
  /** Epoch milliseconds. */
  time: number;
  attributes?: IOTelAttributes;
  droppedAttributesCount?: number;
  /**
   * For a recorded exception: the item that was tracked for it. It stands in for the `exception.*`
   * attributes, so that what an initializer did to that item holds for the event too.
   */
  item?: ITelemetryItem;
}

export interface IItemLink {
  traceId: string;
  spanId: string;
  traceFlags?: number;
  traceState?: string;
  isRemote?: boolean;
  attributes?: IOTelAttributes;
  droppedAttributesCount?: number;
}

/** What an ended span has beyond its `baseData`. Its attributes are `baseData.properties`, still typed. */
export interface IItemSpan {
  /** The span's own name, where `baseData.name` was derived from its attributes. */
  name?: string;
  /** That derived name. If `baseData.name` no longer equals it, an initializer renamed the span. */
  derivedName?: string;
  kind: OTelSpanKind;
  status: IOTelSpanStatus;
  traceState?: string;
  hasRemoteParent?: boolean;
  events?: IItemEvent[];
  links?: IItemLink[];
  droppedAttributesCount?: number;
  droppedEventsCount?: number;
  droppedLinksCount?: number;
}

/** The one shape in which every signal passes through the plugins to the channels. */
export interface ITelemetryItem {
  name: string;
  ver?: string;
  /** When it was tracked, as ISO 8601 text. `baseData.startTime` wins over it. */
  time?: string;
  iKey?: string;
  /** Context: `user`, `app`, `device`, and `trace` with `traceID`, `parentID`, `traceFlags` and `name`. */
  ext?: ICustomProperties;
  tags?: Tags;
  /** Custom values. Numbers become measurements, the rest properties. */
  data?: ICustomProperties;
  baseType?: string;
  baseData?: ICustomProperties;
  /** The percentage of such items that is kept. An item that brings its own is not sampled again. */
  sampleRate?: number;
  resource?: IResource;
  scope?: IOTelScope;
  span?: IItemSpan;
  /** Marks an exception that is also an event of a span. */
  isSpanEvent?: boolean;
  /**
   * What only OpenTelemetry can say of a log record or a metric point, such as a severity number or
   * histogram buckets. It is made safe and redacted like `baseData`.
   */
  otel?: ICustomProperties;
}

export type ItemKind =
  | 'Event'
  | 'Message'
  | 'Metric'
  | 'Exception'
  | 'Pageview'
  | 'PageviewPerformance'
  | 'RemoteDependency'
  | 'Request';

/** The scope of telemetry that no named tracer, logger or meter made. */
export const OWN_SCOPE: IOTelScope = { name: 'spanlight', version: VERSION };

/** The durations in the `baseData` of a `PageviewPerformance` item. */
export const LOAD_PHASES = [
  'duration',
  'perfTotal',
  'networkConnect',
  'sentRequest',
  'receivedResponse',
  'domProcessing',
];

/** Text that is joined anew for each item would be hashed anew wherever it serves as a key. */
const namesOfKinds: Record<string, { name: string; baseType: string } | undefined> = {};

export function createItem(
  kind: ItemKind,
  baseData: ICustomProperties,
  data?: ICustomProperties,
): ITelemetryItem {
  const { name, baseType } = (namesOfKinds[kind] ??= {
    name: 'Microsoft.ApplicationInsights.{0}.' + kind,
    baseType: kind + 'Data',
  });
  return {
    name,
    ver: '4.0',
    time: undefined,
    iKey: baseData.iKey,
    ext: {},
    tags: [],
    data: data ?? {},
    baseType,
    baseData,
  };
}

/** Exceptions, failed requests and error messages: the last things to give up when room is short. */
export function isFailure({ baseType, baseData }: ITelemetryItem): boolean {
  return baseType === 'ExceptionData' || baseData?.success === false || baseData?.severityLevel >= 3;
}
