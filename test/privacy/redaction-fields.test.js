import { createResource, OTelSpanKind, SpanStatusCode } from 'spanlight';
import { createLoggerProvider } from 'spanlight/logs';
import { createMeterProvider } from 'spanlight/metrics';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { logsOf, pointsOf, spansOf } from '../otel/otlp.js';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { encodingOf, harmlessUrl, secretUrl } from './urls.js';

/** Random ids may hold any letter, so here the secret's letter becomes one that they do not hold. */
const SECRET = /.{0,80}Ω/g;

function secretText(random) {
  const { before, secret, after } = secretUrl(random);
  return encodingOf(random)(before + secret + after).replaceAll('Q', 'Ω');
}

const sentTo = (server) => server.posts.map(({ body }) => body).join('\n');

/** An instance with both channels, that has `text` in all that describes it. */
function start({ load, server }, text, traceCfg) {
  const names = ['service.name', 'service.namespace', 'service.instance.id', 'service.version', 'other'];
  const attributes = Object.fromEntries(names.map((name) => [name, text]));
  const resource = createResource({ attributes, schemaUrl: text });
  return load({ resource, traceCfg, extensions: [new OtlpChannel({ url: server.url })] });
}

/** One item of each kind, with `text` wherever the API takes text. */
function trackAll(app, text) {
  const attributes = { text, list: [text], nested: { text } };
  const scope = [text, text, { schemaUrl: text, attributes }];
  const error = Object.assign(new Error(text, { cause: attributes }), { name: text });
  error.stack = `f@${text}:1:2\n${text}:3:4`;
  app.addTelemetryInitializer((item) => {
    item.ext.user = { id: text, authId: text };
    item.ext.app = { sesId: text };
    item.ext.device = { model: text };
    item.tags.own = text;
  });

  app.trackEvent({ name: text, properties: attributes }, attributes);
  app.trackTrace({ message: text });
  app.trackException({ exception: error });
  app.trackPageView({ name: text, uri: text, refUri: text });
  app.trackDependencyData({ id: 'd', name: text, target: text, data: text, type: text, responseCode: 200 });
  app.core.track({ name: text, baseType: 'Custom', baseData: { text } });

  const traceState = { serialize: () => `vendor=${text}` };
  const context = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1, traceState };
  for (const kind of [OTelSpanKind.CLIENT, OTelSpanKind.SERVER]) {
    const span = app.trace.getTracer(...scope).startSpan(text, {
      kind,
      parent: context,
      attributes: { text, 'http.request.method': 'GET', 'url.full': text },
      links: [{ context, attributes }],
    });
    span.setAttributes(attributes).addEvent(text, attributes).recordException(error);
    span.setStatus({ code: SpanStatusCode.ERROR, message: text }).end();
  }

  const logger = createLoggerProvider(app).getLogger(...scope);
  logger.emit({ body: text, severityText: text, attributes, resource: { text } });
  logger.emit({ eventName: text, body: attributes });
  logger.emit({ exception: error });
  const meter = createMeterProvider(app).getMeter(...scope);
  meter.createCounter('count', { description: text }).add(1, attributes);
  app.core.logger.throwInternal(2, 1, text, attributes);
}

test('no secret reaches either protocol, in any field, encoding or length limit', async ({
  load,
  server,
}) => {
  const random = seeded(16);
  const ROUNDS = 60;
  for (let round = 0; round < ROUNDS; round++) {
    const text = secretText(random);
    const attributeValueLengthLimit = random.chance(0.8) ? 1 + random.int(text.length + 10) : undefined;
    const processed = [];
    const onEnd = (span) => processed.push(span, ...span.links, span.events[0]);
    const app = start({ load, server }, text, {
      generalLimits: { attributeValueLengthLimit },
      spanProcessors: [{ onEnd }],
    });
    const earlier = [spansOf(server).length, logsOf(server).length];
    trackAll(app, text);
    expect(diagnosticsOf(app).join().match(SECRET)).toBeNull();
    await app.unload();

    const spans = spansOf(server).slice(earlier[0]);
    const limited = [...processed, ...spans, ...logsOf(server).slice(earlier[1])]
      .filter(({ attributes }) => attributes.list)
      .filter(({ attributes }) => !attributes['event.name'])
      .flatMap(({ attributes }) => [attributes.text, attributes.list[0], attributes.nested.text]);
    expect(limited).toHaveLength(27);
    expect(limited.filter(({ length }) => length > attributeValueLengthLimit)).toEqual([]);
  }
  expect(sentTo(server).match(SECRET)).toBeNull();
  expect([server.ofKind('Request').length, pointsOf(server).length]).toEqual([ROUNDS, ROUNDS]);
});

test('harmless text arrives as it was', async ({ load, server }) => {
  const random = seeded(17);
  const texts = random.list(100, () => encodingOf(random)(harmlessUrl(random)));
  const app = start({ load, server }, 'shop');
  for (const text of texts) app.startSpan('s', { attributes: { text } }).end();
  await app.flush();
  expect(server.dataOf('RemoteDependency').map(({ properties }) => properties.text)).toEqual(texts);
  expect(spansOf(server).map(({ attributes }) => attributes.text)).toEqual(texts);
});

test.for([
  [undefined, 'https://REDACTED:RED'],
  [false, 'https://user:hunter2'],
])(
  'with redactUrls %s, a limit that falls before the @ leaves %s',
  async ([redactUrls, url], { load, server }) => {
    const app = load({ redactUrls, traceCfg: { generalLimits: { attributeValueLengthLimit: 20 } } });
    app.startSpan('s', { attributes: { url: 'https://user:hunter2@a.example' } }).end();
    await app.flush();
    expect(server.named('s').data.baseData.properties.url).toBe(url);
  },
);

// The bounds of a diagnostic, a metric's attribute, a stack and any text.
test.for([1024, 8192, 32768, 65536])(
  'the cut at %d uncovers no password',
  async (bound, { load, server }) => {
    const text = ' '.repeat(bound - 16) + 'https://ann:ΩΩΩΩΩΩΩΩ@a.example';
    const app = start({ load, server }, 'shop');
    app.trackException({ exception: Object.assign(new Error('e'), { stack: text }) });
    app.trackTrace({ message: text });
    app.startSpan('s', { attributes: { list: [text] } }).end();
    createLoggerProvider(app).getLogger('l').emit({ body: text });
    createMeterProvider(app).getMeter('m').createCounter('c').add(1, { text });
    app.core.logger.throwInternal(2, 1, text);
    await app.flush();
    expect(sentTo(server) + diagnosticsOf(app)).not.toContain('Ω');
    expect([logsOf(server).length, spansOf(server).length, pointsOf(server).length]).toEqual([3, 1, 1]);
  },
);

test("a click's tag is redacted before it is cut", async ({ open, server }) => {
  const padding = 'x'.repeat(240);
  const page = await open({
    entries: ['spanlight', 'spanlight/browser-events'],
    setup: 'config.extensions = [new Spanlight.BrowserEventsPlugin()]',
    body: `<h1 data-otel-a="${padding}//ann:hunter2hunter2@a" data-otel-b="${padding}?a=12345&sig=s">Shop</h1>`,
  });
  await page.click('h1');
  await page.evaluate(() => appInsights.flush());
  expect(sentTo(server).match(/(?<=x{240})[^x\\"]+/g)).toEqual(['//REDACTED:REDAC', '?a=12345&sig=RED']);
});
