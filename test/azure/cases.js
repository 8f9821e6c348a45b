// What the differential test sends through both exporters.

const [INTERNAL, SERVER, CLIENT, PRODUCER, CONSUMER] = [0, 1, 2, 3, 4];
const STACK = 'TypeError: no cart\n    at pay (https://shop.test/app.js:3:9)';
const EXCEPTION = {
  'exception.type': 'TypeError',
  'exception.message': 'no cart',
  'exception.stacktrace': STACK,
};
const CONTEXT = {
  'session.id': 'session-1',
  'enduser.id': 'ada',
  'enduser.pseudo.id': 'visitor-1',
  'user_agent.synthetic.type': 'bot',
  'microsoft.client.ip': '192.0.2.7',
  'ai.operation.name': 'checkout',
};
const get = (url, more) => ({ 'http.request.method': 'GET', 'url.full': url, ...more });

export const RESOURCE = {
  'service.name': 'shop',
  'service.namespace': 'web',
  'service.instance.id': 'one',
  'service.version': '1.2.3',
};

export const SPANS = {
  internal: { kind: INTERNAL, attributes: { text: 'a', number: 1.5, flag: true, list: ['a', 'b'] } },
  failed: { kind: CLIENT, status: { code: 2 } },
  short: { kind: INTERNAL, ms: 0.4 },
  long: { kind: INTERNAL, ms: 90_061_001 },
  context: { kind: CLIENT, attributes: CONTEXT },
  measured: { kind: INTERNAL, attributes: { 'microsoft.custom_measurements': '{"items":3,"total":9.5}' } },
  'badly measured': { kind: INTERNAL, attributes: { 'microsoft.custom_measurements': '{"items' } },
  sampled: { kind: CLIENT, attributes: { 'microsoft.sample_rate': 10 }, events: { step: {} } },
  http: {
    kind: CLIENT,
    attributes: get('https://api.test/a?b=1', {
      'server.address': 'api.test',
      'http.response.status_code': 201,
    }),
  },
  'http without a host': { kind: CLIENT, attributes: get('https://api.test/a') },
  database: {
    kind: CLIENT,
    attributes: { 'db.system.name': 'postgresql', 'db.namespace': 'shop', 'db.query.text': 'x'.repeat(9000) },
  },
  rpc: { kind: CLIENT, attributes: { 'rpc.system': 'grpc', 'rpc.grpc.status_code': 5 } },
  producer: { kind: PRODUCER },
  consumer: { kind: CONSUMER },
  'named request': { kind: SERVER, attributes: get('https://shop.test/a/7', { 'http.route': '/a/:id' }) },
  'request with a route': {
    name: 'GET',
    kind: SERVER,
    attributes: get('https://shop.test/cart/7', { 'http.route': '/cart/:id', 'client.address': '192.0.2.8' }),
  },
  'request without a route': {
    kind: SERVER,
    attributes: get('https://shop.test/cart/7?a=1', { 'http.response.status_code': 404 }),
  },
  'request with only a path': {
    kind: SERVER,
    attributes: { 'http.request.method': 'GET', 'url.path': '/a' },
  },
  'request without HTTP': { kind: SERVER },
  events: {
    kind: INTERNAL,
    attributes: { 'session.id': 'session-2' },
    events: { exception: { ...EXCEPTION, cart: '7' }, step: { 'microsoft.custom_measurements': '{"n":1}' } },
  },
};

export const LOGS = {
  message: { body: 'hello', severityNumber: 13, attributes: { number: 1 } },
  'log context': { body: 'hello', severityNumber: 9, attributes: CONTEXT },
  'measured message': {
    body: 'a',
    severityNumber: 9,
    attributes: { 'microsoft.custom_measurements': '{"n":2}' },
  },
  'custom event': {
    attributes: { 'microsoft.custom_event.name': 'paid', 'microsoft.custom_measurements': { total: 9.5 } },
  },
  'custom event with a body': { body: 'hello', attributes: { 'microsoft.custom_event.name': 'paid' } },
  'named twice': { eventName: 'shop.paid', attributes: { 'microsoft.custom_event.name': 'paid' } },
  exception: { severityNumber: 17, attributes: EXCEPTION },
  'exception with an event name': {
    severityNumber: 17,
    attributes: { ...EXCEPTION, 'microsoft.custom_event.name': 'paid' },
  },
  'long event name': { attributes: { 'microsoft.custom_event.name': 'n'.repeat(600) } },
  'long user id': { body: 'a', severityNumber: 9, attributes: { 'enduser.pseudo.id': 'u'.repeat(200) } },
};

/** Gives the same ids in the same order, so that both sides' envelopes can be compared whole. */
export function countingIds() {
  let [traces, spans] = [0, 0];
  return {
    generateTraceId: () => String(++traces).padStart(32, '0'),
    generateSpanId: () => String(++spans).padStart(16, '0'),
  };
}

/** Each item gets the property `case`. `seconds` is when they all begin. */
export function emitAll(tracer, logger, seconds) {
  for (const [
    name,
    { name: spanName = name, kind, attributes, status, events = {}, ms = 250 },
  ] of Object.entries(SPANS)) {
    const span = tracer.startSpan(spanName, {
      kind,
      attributes: { ...attributes, case: name },
      startTime: [seconds, 0],
    });
    for (const [event, fields] of Object.entries(events))
      span.addEvent(event, { ...fields, case: `${name}: ${event}` }, [seconds, 0]);
    if (status) span.setStatus(status);
    span.end([seconds + Math.floor(ms / 1000), (ms % 1000) * 1e6]);
  }
  for (const [name, record] of Object.entries(LOGS))
    logger.emit({ ...record, attributes: { ...record.attributes, case: name }, timestamp: [seconds, 0] });
}
