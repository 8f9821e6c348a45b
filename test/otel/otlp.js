/** Readers for the OTLP/JSON requests that the test server has kept. */

export function valueOf(any = {}) {
  if (any.arrayValue) return (any.arrayValue.values ?? []).map(valueOf);
  if (any.kvlistValue) return attributesOf(any.kvlistValue.values);
  return Object.values(any)[0];
}

export const attributesOf = (list = []) =>
  Object.fromEntries(list.map(({ key, value }) => [key, valueOf(value)]));

function recordsOf(requests, resources, scopes, records) {
  return requests
    .flatMap((request) => request[resources])
    .flatMap(({ resource, [scopes]: list }) =>
      list.flatMap(({ scope, [records]: found }) =>
        found.map((record) => ({
          ...record,
          attributes: attributesOf(record.attributes),
          resource: attributesOf(resource.attributes),
          scope,
        })),
      ),
    );
}

export const spansOf = ({ otlp }) => recordsOf(otlp.traces, 'resourceSpans', 'scopeSpans', 'spans');

export const logsOf = ({ otlp }) =>
  recordsOf(otlp.logs, 'resourceLogs', 'scopeLogs', 'logRecords').map((log) => ({
    ...log,
    body: valueOf(log.body),
  }));

/** Each data point, with the fields of its metric and that metric's `type`. */
export const pointsOf = ({ otlp }) =>
  recordsOf(otlp.metrics, 'resourceMetrics', 'scopeMetrics', 'metrics').flatMap((metric) => {
    const type = ['sum', 'gauge', 'histogram'].find((key) => metric[key]);
    const { [type]: data, ...fields } = metric;
    const { dataPoints, ...shape } = data;
    return dataPoints.map((point) => ({
      ...fields,
      type,
      ...shape,
      ...point,
      attributes: attributesOf(point.attributes),
    }));
  });
