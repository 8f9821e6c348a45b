/**
 * A field's number, and its type: a scalar, or the name of a message. `id` is bytes that OTLP/JSON writes in
 * hexadecimal, and `uint` stands for enums too.
 */
export type Field = [number: number, type: string, isRepeated?: boolean];
export type Message = Record<string, Field>;
export type Schema = Record<string, Message>;

const attributes = (number: number): Field => [number, 'KeyValue', true];

/** The three signals nest their records in the same way, under other names. */
function request(name: string, records: string, record: string): Schema {
  return {
    [name]: { [`resource${name}`]: [1, `Resource${name}`, true] },
    [`Resource${name}`]: {
      resource: [1, 'Resource'],
      [`scope${name}`]: [2, `Scope${name}`, true],
      schemaUrl: [3, 'string'],
    },
    [`Scope${name}`]: { scope: [1, 'Scope'], [records]: [2, record, true], schemaUrl: [3, 'string'] },
  };
}

const POINT_TIMES: Message = { startTimeUnixNano: [2, 'fixed64'], timeUnixNano: [3, 'fixed64'] };

/** The part of opentelemetry-proto that Spanlight sends, by JSON name. A request is `Spans`, `Logs` or `Metrics`. */
export function otlpSchema(): Schema {
  return {
    ...request('Spans', 'spans', 'Span'),
    ...request('Logs', 'logRecords', 'LogRecord'),
    ...request('Metrics', 'metrics', 'Metric'),
    AnyValue: {
      stringValue: [1, 'string'],
      boolValue: [2, 'bool'],
      intValue: [3, 'int64'],
      doubleValue: [4, 'double'],
      arrayValue: [5, 'ArrayValue'],
      kvlistValue: [6, 'KeyValueList'],
      bytesValue: [7, 'bytes'],
    },
    ArrayValue: { values: [1, 'AnyValue', true] },
    KeyValueList: { values: attributes(1) },
    KeyValue: { key: [1, 'string'], value: [2, 'AnyValue'] },
    Resource: { attributes: attributes(1) },
    Scope: { name: [1, 'string'], version: [2, 'string'], attributes: attributes(3) },
    Span: {
      traceId: [1, 'id'],
      spanId: [2, 'id'],
      traceState: [3, 'string'],
      parentSpanId: [4, 'id'],
      name: [5, 'string'],
      kind: [6, 'uint'],
      startTimeUnixNano: [7, 'fixed64'],
      endTimeUnixNano: [8, 'fixed64'],
      attributes: attributes(9),
      droppedAttributesCount: [10, 'uint'],
      events: [11, 'Event', true],
      droppedEventsCount: [12, 'uint'],
      links: [13, 'Link', true],
      droppedLinksCount: [14, 'uint'],
      status: [15, 'Status'],
      flags: [16, 'fixed32'],
    },
    Event: {
      timeUnixNano: [1, 'fixed64'],
      name: [2, 'string'],
      attributes: attributes(3),
      droppedAttributesCount: [4, 'uint'],
    },
    Link: {
      traceId: [1, 'id'],
      spanId: [2, 'id'],
      traceState: [3, 'string'],
      attributes: attributes(4),
      droppedAttributesCount: [5, 'uint'],
      flags: [6, 'fixed32'],
    },
    Status: { message: [2, 'string'], code: [3, 'uint'] },
    LogRecord: {
      timeUnixNano: [1, 'fixed64'],
      severityNumber: [2, 'uint'],
      severityText: [3, 'string'],
      body: [5, 'AnyValue'],
      attributes: attributes(6),
      droppedAttributesCount: [7, 'uint'],
      flags: [8, 'fixed32'],
      traceId: [9, 'id'],
      spanId: [10, 'id'],
      observedTimeUnixNano: [11, 'fixed64'],
      eventName: [12, 'string'],
    },
    Metric: {
      name: [1, 'string'],
      description: [2, 'string'],
      unit: [3, 'string'],
      gauge: [5, 'Gauge'],
      sum: [7, 'Sum'],
      histogram: [9, 'Histogram'],
    },
    Gauge: { dataPoints: [1, 'NumberPoint', true] },
    Sum: {
      dataPoints: [1, 'NumberPoint', true],
      aggregationTemporality: [2, 'uint'],
      isMonotonic: [3, 'bool'],
    },
    Histogram: { dataPoints: [1, 'HistogramPoint', true], aggregationTemporality: [2, 'uint'] },
    NumberPoint: {
      ...POINT_TIMES,
      asDouble: [4, 'double'],
      exemplars: [5, 'Exemplar', true],
      asInt: [6, 'sfixed64'],
      attributes: attributes(7),
    },
    HistogramPoint: {
      ...POINT_TIMES,
      count: [4, 'fixed64'],
      sum: [5, 'double'],
      bucketCounts: [6, 'fixed64', true],
      explicitBounds: [7, 'double', true],
      exemplars: [8, 'Exemplar', true],
      attributes: attributes(9),
      min: [11, 'double'],
      max: [12, 'double'],
    },
    Exemplar: {
      timeUnixNano: [2, 'fixed64'],
      asDouble: [3, 'double'],
      spanId: [4, 'id'],
      traceId: [5, 'id'],
      asInt: [6, 'sfixed64'],
      filteredAttributes: attributes(7),
    },
  };
}
