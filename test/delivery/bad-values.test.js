import { describe, expect } from 'vitest';
import { encodeEnvelope } from '../../src/channels/app-insights/envelope.ts';
import { formatDuration } from '../../src/channels/app-insights/fields.ts';
import { byteLength } from '../../src/platform/text.ts';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

test('values that JSON cannot hold get stand-ins, in every kind of call', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(() => {
    const cycle = { a: 1 };
    cycle.self = cycle;
    const { proxy: revoked, revoke } = Proxy.revocable({}, {});
    revoke();
    let deep = {};
    for (let depth = 0; depth < 100_000; depth++) deep = { deep };
    const endless = () => ({
      get a() {
        return endless();
      },
      get b() {
        return endless();
      },
      get c() {
        return endless();
      },
    });
    const values = Object.assign(JSON.parse('{"__proto__":"own"}'), {
      cycle,
      revoked,
      deep,
      big: 10n ** 20n,
      node: document.body,
      symbol: Symbol('s'),
      lone: 'a\ud800b\\ud800',
      infinite: Infinity,
      badJson: {
        toJSON() {
          throw new Error('no');
        },
      },
      error: new RangeError('r'),
      date: new Date(0),
      endless: endless(),
      sparse: new Array(2 ** 32 - 1),
      window,
      huge: 'x'.repeat(5e7),
      last: 'intact',
    });
    Object.defineProperty(values, 'getter', {
      enumerable: true,
      get() {
        throw new Error('no');
      },
    });

    appInsights.trackEvent({ name: 'e', properties: values });
    appInsights.trackTrace({ message: 't' }, values);
    appInsights.startSpan('s', { attributes: values }).addEvent('span event', values).end();
    for (const value of [revoked, cycle, values, 10n, Symbol('s'), undefined])
      appInsights.trackException({ exception: value });
    for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(appInsights)).concat(
      'trackEvent',
      'trackMetric',
      'startSpan',
    )) {
      if (/^(track|st|_onerror|setAuth)/.test(method))
        for (const value of [revoked, null, 5]) appInsights[method](value, value);
    }
    return appInsights.flush();
  });

  expect([server.rejected, page.errors]).toEqual([[], []]);
  expect(server.dataOf('Exception').length).toBeGreaterThanOrEqual(6);
  for (const name of ['e', 't', 's', 'span event']) {
    const { properties } = server.named(name).data.baseData;
    expect(Object.getOwnPropertyDescriptor(properties, '__proto__').value).toBe('own');
    expect(properties, name).toMatchObject({
      cycle: '{"a":1,"self":"[circular]"}',
      revoked: '[unreadable]',
      getter: '[unreadable]',
      badJson: '[unreadable]',
      deep: expect.stringContaining('[too deep]'),
      big: '100000000000000000000',
      node: '[body node]',
      symbol: 'Symbol(s)',
      lone: 'a\ufffdb\\ud800',
      infinite: 'Infinity',
      error: '{"name":"RangeError","message":"r"}',
      date: '1970-01-01T00:00:00.000Z',
      huge: 'x'.repeat(8192),
      last: 'intact',
    });
  }
});

test('texts are cut to the service’s limits, and long keys stay apart', async ({ load, server }) => {
  const appInsights = load();
  const key = 'k'.repeat(160);
  appInsights.trackEvent({
    name: 'n'.repeat(511) + '😀',
    properties: { [key + 1]: 'a', [key + 2]: 'b', pad: '  x ' },
    measurements: { nan: NaN, ok: 1 },
  });
  appInsights.trackTrace({ message: 't'.repeat(33000) });
  await appInsights.flush();
  expect(server.dataOf('Event')).toEqual([
    {
      ver: 2,
      name: 'n'.repeat(511),
      properties: { ['k'.repeat(150)]: 'a', ['k'.repeat(147) + '001']: 'b', pad: 'x', nan: 'NaN' },
      measurements: { ok: 1 },
    },
  ]);
  expect(server.dataOf('Message')[0].message).toHaveLength(32768);
  expect(diagnosticsOf(appInsights)[0]).toMatch(/EventData was trimmed/);
});

test('a metric without a finite value is refused by name, and its batch is sent', async ({
  load,
  server,
}) => {
  const appInsights = load();
  appInsights.trackMetric({ name: 'bad', average: NaN });
  appInsights.trackMetric({ name: 'good', average: 1, max: Infinity });
  await appInsights.flush();
  expect(server.dataOf('Metric')).toMatchObject([{ metrics: [{ name: 'good', value: 1 }] }]);
  expect(diagnosticsOf(appInsights)).toEqual([
    'An item was dropped: the average of the metric "bad" is NaN, not a finite number.',
  ]);
  expect(appInsights.getStats().dropped).toEqual({ InvalidEvent: 1 });
});

test('any item, however large or odd, is accepted by the collector', async ({ load, server }) => {
  const random = seeded(3);
  const text = () =>
    random
      .text(random.int(8), ['a', ' ', '€', '😀', '\ud800', '\udc00', '"', '\\', '\0', '\n'])
      .repeat(random.pick([1, 1, 1, 40, 4000]));
  const value = (depth = 0) =>
    random.pick([
      text,
      text,
      random.next,
      () => random.pick([null, undefined, NaN, true, -1n, new Date(NaN), 1e300]),
      () => (depth < 2 ? bag(depth + 1) : []),
    ])();
  const bag = (depth) =>
    Object.fromEntries(
      random.list(random.pick(depth ? [0, 2] : [0, 3, 30]), () => [text().slice(0, 200), value(depth)]),
    );
  const fields = (...names) => ({
    ...Object.fromEntries(names.map((name) => [name, value()])),
    properties: bag(0),
    measurements: bag(0),
  });
  const appInsights = load({ maxErrorsPerMinute: Infinity, bytesLimitInMem: Infinity });
  appInsights.addTelemetryInitializer((item) => void item.tags.push(bag(1)));
  const calls = [
    () => appInsights.trackEvent(fields('name'), bag(0)),
    () => appInsights.trackTrace(fields('message', 'severityLevel')),
    () => appInsights.trackMetric({ ...fields('name', 'min', 'sampleCount'), average: 1 }),
    () =>
      appInsights.trackException({
        ...fields('id'),
        exception: {
          name: text(),
          message: text(),
          stack: `    at ${text()} (${text()}:1:2)\n`.repeat(20),
          cause: value(),
        },
      }),
    () => appInsights.trackPageView(fields('name', 'uri', 'refUri')),
    () =>
      appInsights.trackDependencyData(
        fields('id', 'name', 'target', 'data', 'type', 'duration', 'success', 'responseCode'),
      ),
    () =>
      appInsights
        .startSpan(text(), {
          kind: random.int(5),
          attributes: { ...bag(0), 'http.method': value(), 'url.full': value(), 'db.system': value() },
        })
        .end(),
    () =>
      appInsights.core.track({
        name: text(),
        baseType: random.pick(['toString', 'MyData', undefined]),
        baseData: value(),
      }),
  ];
  for (let round = 0; round < 240; round++) calls[round % calls.length]();
  await appInsights.core.flush(true, undefined, 1, 50_000);
  expect(server.rejected.map(({ reason }) => reason.slice(0, 200))).toEqual([]);
  expect(appInsights.getStats()).toEqual({ tracked: 240, sent: 240, held: 0, dropped: {} });
});

test('an error loop is limited, and leaves room for other errors', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(() => {
    for (let index = 0; index < 5000; index++) reportError(new Error('loop'));
    reportError(new Error('other'));
    return appInsights.flush();
  });
  expect(server.dataOf('Exception').map(({ exceptions }) => exceptions[0].message)).toEqual([
    ...Array(100).fill('loop'),
    'other',
  ]);
  expect((await page.evaluate(() => appInsights.getStats())).dropped).toEqual({ RateLimited: 4900 });
});

describe('encoding', () => {
  test.for([
    [90061001.4, '1.01:01:01.001'],
    [59999.6, '00:01:00.000'],
    [-1, '00:00:00.000'],
    [NaN, '00:00:00.000'],
    [Infinity, '999.00:00:00.000'],
  ])('a duration of %d ms is %s', ([ms, text]) => expect(formatDuration(ms)).toBe(text));

  test('an envelope is the same, whichever came before it, and its size is counted right', () => {
    const random = seeded(5);
    const changing = { value: 0 };
    const change = (item) => ({
      ...item,
      ...random.pick([
        {},
        { time: new Date(1e12 + random.int(2)).toISOString() },
        { iKey: random.pick(['a-b', 'é']) },
        { baseType: random.pick(['EventData', 'MessageData', 'Other']) },
        { sampleRate: random.pick([undefined, 50]) },
        { ext: { user: { id: random.pick([undefined, 'a', '€', changing]) } } },
        { ext: { trace: { parentID: random.pick(['a', 'b']) } } },
        { tags: random.pick([{}, { a: 1 }, { b: 1 }, { a: 1, b: 1 }, { a: 'x'.repeat(2000) }]) },
        { resource: random.pick([undefined, { attributes: { 'service.name': 'shop' } }]) },
      ]),
    });
    const encode = (item) => {
      let wasCut = false;
      const { body, bytes } = encodeEnvelope(item, undefined, () => (wasCut = true));
      return { body, bytes, wasCut };
    };
    let item = { name: 'n', iKey: 'k', time: new Date(1e12).toISOString(), baseData: { name: '😀' } };
    for (let round = 0; round < 1000; round++) {
      item = change(item);
      changing.value++;
      const afterLast = encode(item);
      encode({ ...item, iKey: 'another' });
      expect(afterLast).toEqual(encode(item));
      expect(afterLast.bytes).toBe(Buffer.byteLength(afterLast.body));
    }
  });

  test('durations read back, and byte counts agree with Node’s', () => {
    const random = seeded(4);
    for (let round = 0; round < 1000; round++) {
      const ms = random.int(10 ** random.int(11));
      const [, days = 0, hours, minutes, seconds] = /^(?:(\d+)\.)?(\d\d):(\d\d):(\d\d\.\d{3})$/.exec(
        formatDuration(ms),
      );
      expect(Math.round(((days * 24 + +hours) * 3600 + minutes * 60 + +seconds) * 1000)).toBe(ms);
      const text = random.text(random.int(20), ['a', '\x7f', '\x80', '\u07ff', '\u0800', '\uffff', '😀']);
      expect(byteLength(text)).toBe(Buffer.byteLength(text));
    }
  });
});
