import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { INCUMBENT, NO_REMOTE_CONFIG } from '../support/incumbent.js';

const isSpan = ({ baseData, baseType }) =>
  /Dependency|Request/.test(baseType) && /^<id\d+>$/.test(baseData.id);
const isUncaught = ({ baseData }) => !!baseData.properties?.errorSrc;

/** Every way in which Spanlight means to differ, by its heading in docs/migrating.md. Each levels one envelope. */
const DIFFERENCES = {
  'Long event names'({ baseType, baseData }) {
    if (baseType === 'EventData') baseData.name = baseData.name.slice(0, 512);
  },
  'SDK tags': ({ tags }) =>
    ['sdkVersion', 'snippet', 'sdkSrc'].forEach((tag) => delete tags['ai.internal.' + tag]),
  'Dependency data': ({ baseType, baseData }) => baseType === 'RemoteDependencyData' && delete baseData.data,
  'Dependency target': (envelope) => isSpan(envelope) && delete envelope.baseData.target,
  'Dependency without a name': ({ baseData }) => baseData.name === 'not_specified' && delete baseData.name,
  'Spans without a parent': ({ tags, baseData }) =>
    tags['ai.operation.parentId'] === baseData.id && delete tags['ai.operation.parentId'],
  'Span attributes': (envelope) => {
    const { properties } = envelope.baseData;
    const isConventional = (key) =>
      /^(http|url|net|db|rpc|server|client|enduser|user_agent|otel)\./.test(key);
    if (isSpan(envelope))
      Object.keys(properties)
        .filter(isConventional)
        .forEach((key) => delete properties[key]);
  },
  'Recorded exceptions': ({ baseData }) =>
    baseData.properties.time === 'undefined' && delete baseData.properties.time,
  'Uncaught errors': (envelope) => {
    if (!isUncaught(envelope)) return;
    const { properties, exceptions } = envelope.baseData;
    for (const key of ['typeName', 'message']) delete exceptions[0][key];
    delete properties.typeName;
    if (properties.message.startsWith('ErrorEvent')) delete exceptions[0].stack;
  },
  'Thrown text': ({ baseData }) =>
    baseData.exceptions?.[0].typeName === 'String' && delete baseData.exceptions[0].stack,
  'Numbers that are not finite': ({ baseData }) =>
    [baseData.properties, baseData.measurements ?? {}].forEach((values) => delete values.nan),
  'Load timing on a route change': (envelope) => {
    envelope.isLeftOut =
      envelope.baseType === 'PageviewPerformanceData' && envelope.baseData.url.endsWith('/pay');
  },
};

/** Each runs in the page, as `[calls, number of envelopes, config]`. */
const CASES = {
  event: [
    () =>
      appInsights.trackEvent(
        {
          name: 'checkout',
          properties: { plan: 'pro', n: 3, ok: true, obj: { a: 1 }, nil: null, und: undefined },
          measurements: { total: 9.5 },
        },
        { extra: 'x', count: 2, flag: false },
      ),
    1,
  ],
  'timed event': [
    () =>
      appInsights.stopTrackEvent(
        'upload',
        { kind: 'csv' },
        { rows: 4 },
        appInsights.startTrackEvent('upload'),
      ),
    1,
  ],
  traces: [
    () => [
      appInsights.trackTrace({ message: 'hello', severityLevel: 2, properties: { a: 'b' } }, { n: 1 }),
      appInsights.trackTrace({ message: 'plain' }),
    ],
    2,
  ],
  metrics: [
    () => [
      appInsights.trackMetric({ name: 'queue', average: 42 }),
      appInsights.trackMetric(
        { name: 'lat', average: 10, sampleCount: 4, min: 1, max: 20, stdDev: 2 },
        { unit: 'ms', n: 7 },
      ),
    ],
    2,
  ],
  exception: [
    () =>
      appInsights.trackException(
        {
          exception: window.makeError('bad'),
          severityLevel: 3,
          properties: { a: 'b' },
          measurements: { m: 1 },
          id: 'e1',
        },
        { c: 'd' },
      ),
    1,
  ],
  'exception with a type': [
    () => appInsights.trackException({ exception: window.makeError('bad', RangeError) }, { c: 'd' }),
    1,
  ],
  'thrown values': [
    () => [
      appInsights.trackException({ exception: 'plain text' }),
      appInsights.trackException({ exception: { code: 7 } }),
    ],
    2,
  ],
  'page view': [() => appInsights.trackPageView(), 2],
  'page view with fields': [
    () =>
      appInsights.trackPageView({
        name: 'Cart',
        uri: 'https://shop.example/cart?sig=secret&x=1',
        refUri: 'https://shop.example/',
        pageType: 'cart',
        isLoggedIn: true,
        properties: { duration: 1234, a: 'b' },
        measurements: { m: 2 },
      }),
    2,
  ],
  'timed page': [
    () =>
      appInsights.stopTrackPage(
        'Wizard',
        'https://shop.example/wizard',
        { step: '1' },
        { m: 1 },
        appInsights.startTrackPage('Wizard'),
      ),
    1,
  ],
  'page view performance': [
    () => appInsights.trackPageViewPerformance({ name: 'Cart', uri: 'https://shop.example/cart' }),
    1,
  ],
  dependencies: [
    () => [
      appInsights.trackDependencyData({
        id: 'd1',
        name: 'GET /users',
        target: 'https://api.example/users?x=1',
        data: 'command',
        type: 'HTTP',
        duration: 90061001.4,
        success: true,
        responseCode: 200,
        properties: { a: 'b' },
      }),
      appInsights.trackDependencyData({ id: 'd2', responseCode: 500 }),
    ],
    2,
  ],
  'user and tags': [
    () => {
      appInsights.setAuthenticatedUserContext('alice', 'acct1');
      appInsights.context.application.ver = '1.2.3';
      appInsights.context.location.ip = '192.0.2.1';
      appInsights.addTelemetryInitializer((item) => {
        item.tags['ai.cloud.role'] = 'web';
        item.tags.push({ 'ai.cloud.roleInstance': 'eu' });
        item.data.added = 'yes';
      });
      appInsights.trackEvent({ name: 'e', iKey: '99999999-2222-3333-4444-555555555555' });
    },
    1,
  ],
  'unknown type': [
    () =>
      appInsights.core.track({
        name: 'raw',
        baseType: 'MyData',
        baseData: { name: 'inner', n: 1, s: 'x' },
        data: { d: 'y' },
      }),
    1,
  ],
  fetch: [
    async () => {
      await fetch('/backend?x=1&sig=secret', { method: 'POST' });
      await fetch('/api/404');
      await fetch('/drop').catch(() => {});
    },
    3,
  ],
  XHR: [
    () => {
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/api/500?y=2');
      xhr.send();
    },
    1,
  ],
  'uncaught error': [() => void setTimeout(window.boom), 1],
  'unhandled rejection': [() => window.reject(), 1, { enableUnhandledPromiseRejectionTracking: true }],
  'uncaught event without an error': [
    () =>
      void dispatchEvent(
        new ErrorEvent('error', { message: 'ResizeObserver loop completed', filename: location.href }),
      ),
    1,
  ],
  'route change': [() => history.pushState({}, '', '/shop/pay'), 1, { enableAutoRouteTracking: true }],
  'nested spans': [
    () =>
      appInsights.trace.getTracer('t').startActiveSpan('parent', (span) => {
        span.setAttributes({ s: 'x', n: 5, b: true, list: [1, 2] });
        appInsights.trackEvent({ name: 'inside' });
        appInsights.startSpan('child').end();
      }),
    3,
  ],
  'kinds of span': [
    () =>
      [
        [0, {}, true],
        [
          2,
          {
            'http.request.method': 'GET',
            'url.full': 'https://api.example:443/users/7?x=1',
            'http.response.status_code': 500,
            custom: 'c',
          },
        ],
        [2, { 'db.system': 'postgresql', 'db.name': 'shop', 'db.statement': 'SELECT 1' }],
        [2, { 'rpc.system': 'grpc', 'rpc.grpc.status_code': 5 }],
        [
          1,
          {
            'http.request.method': 'GET',
            'url.full': 'https://shop.example/users/7',
            'http.route': '/users/:id',
            'http.response.status_code': 404,
            'enduser.id': 'alice',
            'client.address': '192.0.2.1',
            'user_agent.original': 'UA',
          },
        ],
        [3, { 'messaging.system': 'kafka', 'messaging.destination.name': 'orders' }],
        [
          4,
          {
            'az.namespace': 'Microsoft.EventHub',
            'net.peer.name': 'ns.example',
            'message_bus.destination': 'hub',
            timeSinceEnqueued: 12,
          },
        ],
        [0, { 'az.namespace': 'Microsoft.Storage' }],
      ].forEach(([kind, attributes, root]) => appInsights.startSpan('s', { kind, attributes, root }).end()),
    8,
  ],
  'recorded exception': [
    () => {
      const span = appInsights.startSpan('risky');
      span.recordException(window.makeError('oops'));
      span.setStatus({ code: 2, message: 'oops' });
      span.end();
    },
    2,
  ],
  truncation: [
    () => {
      const key = 'k'.repeat(160);
      appInsights.trackEvent({
        name: 'n'.repeat(1100),
        properties: { [key + 1]: 'a', [key + 2]: 'b', long: 'v'.repeat(8200), pad: '  x  ' },
        measurements: { ['m'.repeat(160)]: 1, nan: NaN },
      });
      appInsights.trackTrace({ message: 't'.repeat(33000) });
    },
    2,
  ],
  sampling: [
    () =>
      ['user-1', 'user-2'].forEach((id) => {
        appInsights.context.user.id = id;
        appInsights.trackEvent({ name: id });
        appInsights.trackMetric({ name: id, average: 1 });
      }),
    3,
    { samplingPercentage: 50 },
  ],
};

const APP = `
  Error.stackTraceLimit = 1;
  function makeError(message, Type = Error) { return new Type(message); }
  function boom() { throw new TypeError('boom'); }
  function reject() { Promise.reject(makeError('nope')); }`;

/** Envelopes without what differs between any two runs. Random ids are numbered, so relations between them stay. */
function comparable(envelopes) {
  const ids = [];
  const text = JSON.stringify(
    envelopes.map(({ time, data, tags, ...rest }) => ({ ...rest, ...data, tags })),
    (key, value) => {
      if (/^ai\.(user|session)\.id$/.test(key) && value.length === 22) return '<random>';
      if (key === 'duration' && !/^(1234|00:00:01.234|1\.01.*)$/.test(value)) return `<${typeof value}>`;
      if (/^(perfTotal|networkConnect|sentRequest|receivedResponse|domProcessing)$/.test(key))
        return value.replace(/\d/g, '0');
      return value && typeof value === 'object' && !Array.isArray(value)
        ? Object.fromEntries(Object.entries(value).sort())
        : value;
    },
  ).replace(
    /\b([\da-f]{32}|[\da-f]{16})\b/g,
    (id) => `<id${ids.includes(id) ? ids.indexOf(id) : ids.push(id) - 1}>`,
  );

  const levelled = JSON.parse(text);
  for (const envelope of levelled) for (const level of Object.values(DIFFERENCES)) level(envelope);
  return levelled.filter(({ isLeftOut }) => !isLeftOut);
}

test.for(Object.keys(CASES))(
  '%s gives the same envelopes as the Application Insights SDK',
  async (name, { open, server }) => {
    const [calls, count, config] = CASES[name];
    server.serve('/app.js', APP);
    server.serve('/backend', '', { 'Request-Context': 'appId=cid-v1:backend' });
    server.serve('/drop', (request, response) => response.destroy());

    async function envelopesOf(entry) {
      server.posts.length = 0;
      const page = await open({
        entries: [entry],
        config: { ...NO_REMOTE_CONFIG, maxBatchInterval: 20, loggingLevelTelemetry: 0, ...config },
        head: '<script src="/app.js"></script>',
      });
      await page.evaluate(calls);
      // The raw requests, since the collector refuses some of what the other SDK sends.
      const envelopes = () => comparable(server.posts.flatMap(({ body }) => JSON.parse(body)));
      await expect.poll(envelopes).toHaveLength(count);
      await page.close();
      return envelopes();
    }

    const ours = await envelopesOf('spanlight');
    expect(server.rejected).toEqual([]);
    expect(ours).toEqual(await envelopesOf(INCUMBENT));
  },
);

/** What an initializer is not shown as it is there, by its heading in docs/migrating.md. Each matches `type.path`. */
const ITEM_DIFFERENCES = {
  'SDK tags': (path) => path.includes('.tags.ai.internal.'),
  'Redaction comes last': (path, name, value) => String(value).includes('REDACTED'),
  'Uncaught errors': (path, name) =>
    /^un(caught|handled)/.test(name) &&
    (/typeName$|properties\.\w+Number$/.test(path) ||
      (name.endsWith('without an error') && path.endsWith('.stack'))),
  'Thrown text': (path, name) => name === 'thrown values' && path.endsWith('.0.stack'),
  'Ids of a span': (path, name) =>
    /span|recorded/.test(name) && /\.ext\.dt\.|\.tags\.ai\.operation\.(id|parentId)$/.test(path),
  'Start times': (path) => path.endsWith('.baseData.startTime'),
  'Values of a page view': (path) =>
    /^PageviewData\.data\.m$|^PageviewPerformanceData\.data\.(a|m)$/.test(path),
  'Fields that are never sent': (path) =>
    /^ExceptionData.baseData\.(ver|properties\.id)$|\.baseData\.(isValid|durationMs)$|^RequestData\.baseData\.type$/.test(
      path,
    ),
  'Load timing': (path, name) => path === 'isInCall' && name === 'page view performance',
};

/** Runs in the page. Notes each item as an initializer finds it, and whether the call that tracked it is still running. */
function watchItems() {
  window.seen = [];
  window.isInCall = true;
  const readableKeys = (value) => [
    ...Object.keys(value),
    ...Object.keys(Object.getPrototypeOf(value) ?? {}),
    'typeName',
  ];
  appInsights.addTelemetryInitializer((item) => {
    const leaves = { isInCall: window.isInCall };
    const visit = (value, path) => {
      if (value instanceof Date) leaves[path] = '<date>';
      else if (value && typeof value === 'object')
        for (const key of readableKeys(value)) visit(value[key], `${path}.${key}`);
      else if (value != null && value !== '' && typeof value !== 'function') leaves[path] = value;
    };
    visit(item, item.baseType);
    window.seen.push(leaves);
  });
}

/** A value without what differs between any two runs. */
function steady(path, value) {
  if (/\.(time|duration|perfTotal|networkConnect|sentRequest|receivedResponse|domProcessing)$/.test(path))
    return typeof value;
  return typeof value === 'string'
    ? value.replace(/\b[\da-f]{32}\b|\b[\da-f]{16}\b|^[\w+/]{22}$/g, '<id>')
    : value;
}

test.for(Object.keys(CASES))(
  '%s shows an initializer all that the Application Insights SDK shows it, and as early',
  async (name, { open, server }) => {
    const [calls, count, config] = CASES[name];
    server.serve('/app.js', APP);
    server.serve('/backend', '', { 'Request-Context': 'appId=cid-v1:backend' });
    server.serve('/drop', (request, response) => response.destroy());

    async function itemsOf(entry, least) {
      const page = await open({
        entries: [entry],
        config: { ...NO_REMOTE_CONFIG, loggingLevelTelemetry: 0, ...config },
        head: '<script src="/app.js"></script>',
      });
      await page.evaluate(`(${watchItems})(); { const result = (${calls})(); isInCall = false; result }`);
      await page.waitForFunction((least) => window.seen.length >= least, least);
      const items = await page.evaluate(() => window.seen);
      await page.close();
      return items;
    }

    const ours = await itemsOf('spanlight', count);
    const theirs = await itemsOf(INCUMBENT, ours.length);
    const differences = ours.flatMap((item, index) =>
      Object.entries(theirs[index])
        .filter(([path, value]) => !Object.is(steady(path, value), steady(path, item[path])))
        .filter(
          ([path, value]) => !Object.values(ITEM_DIFFERENCES).some((matches) => matches(path, name, value)),
        )
        .map(
          ([path, value]) =>
            `${path}: ${String(value).slice(0, 80)} there, ${String(item[path]).slice(0, 80)} here`,
        ),
    );
    expect([...new Set(differences)]).toEqual([]);
  },
);

test('each intended difference is in the migration guide', () => {
  const guide = readFileSync(new URL('../../docs/migrating.md', import.meta.url), 'utf8');
  expect(
    Object.keys({ ...DIFFERENCES, ...ITEM_DIFFERENCES }).filter((name) => !guide.includes(`| ${name} |`)),
  ).toEqual([]);
});

test('users and sessions carry over in both directions', async ({ open }) => {
  const identity = (page) =>
    page.evaluate(() => {
      appInsights.trackEvent({ name: 'e' });
      const { user, getSessionId } = appInsights.context;
      return [user.id, user.authenticatedId, user.accountId, getSessionId()];
    });
  for (const [index, [first, second]] of [
    [INCUMBENT, 'spanlight'],
    ['spanlight', INCUMBENT],
  ].entries()) {
    const config = { ...NO_REMOTE_CONFIG, userCookiePostfix: `u${index}`, namePrefix: `s${index}` };
    const page = await open({ entries: [first], config });
    await page.evaluate(
      (index) => appInsights.setAuthenticatedUserContext(`zoë${index}`, 'acct', true),
      index,
    );
    const before = await identity(page);
    expect(before).toEqual([
      expect.stringMatching(/^.{22}$/),
      `zoë${index}`,
      'acct',
      expect.stringMatching(/^.{22}$/),
    ]);
    expect(await identity(await open({ entries: [second], config }))).toEqual(before);
  }
});

test('every run-time export and plugin identifier is there', async ({ open }) => {
  const surface = async (entry) =>
    (await open({ entries: [entry], config: NO_REMOTE_CONFIG })).evaluate(() => {
      const plugins = [];
      appInsights.core
        .getProcessTelContext()
        .iterate(({ identifier, priority }) => plugins.push(`${identifier} ${priority}`));
      const types = ['Event', 'Exception', 'Metric', 'PageView', 'PageViewPerformance', 'Trace'].map(
        (name) => Spanlight[name].dataType + Spanlight[name].envelopeType,
      );
      return [...Object.keys(Spanlight), ...plugins, ...types];
    });
  expect(await surface('spanlight')).toEqual(expect.arrayContaining(await surface(INCUMBENT)));
});
