/* global telemetry, pause, app, openGate */
import { describe, expect } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { buildLibraryApp } from './library-app.js';
import { idOf, namesOf, parentOf, test, traceOf } from './pages.js';

const build = buildLibraryApp;

describe.for(ENGINES)('the lazy object in %s', (engine) => {
  test('follows axios and ky through code that the bundler plugin has seen', async ({ visit, server }) => {
    const tab = await visit(engine, { build });
    await tab.evaluate(() => Promise.all([app.shop('a'), app.shop('b')]).then(() => telemetry.flush()));
    for (const name of ['a', 'b']) {
      for (const url of [`/api/200?axios-${name}`, `/api/200?ky-${name}`, `/api/200?late-${name}`]) {
        const found = server
          .ofKind('RemoteDependency')
          .filter(({ data }) => data.baseData.name.endsWith(url));
        const { traceparent } = server.requests.find((one) => one.url === url).headers;
        expect(found.map(parentOf)).toEqual([idOf(server.named(name))]);
        expect(idOf(found[0])).toContain(traceparent.split('-').slice(1, 3).join('.'));
      }
    }
    expect(server.envelopes).toHaveLength(8);
  });

  test('feeds OTLP, under the sampler of the module', async ({ visit, server }) => {
    const tab = await visit(engine, { build, config: { otlp: true } });
    const { spanId, called } = await tab.evaluate(async () => {
      await telemetry.startActiveSpan('dropped', async () => {
        await fetch('/api/201');
        telemetry.startSpan('dropped child').end();
      });
      const { spanId } = await telemetry.startActiveSpan('kept', async (span) => {
        await fetch('/api/200');
        telemetry.trackTrace({ message: 'note' });
        return span.addEvent('step').spanContext();
      });
      const called = Date.now();
      await pause(300);
      await telemetry.flush();
      return { spanId, called };
    });
    const spans = server.otlp.traces.flatMap((body) =>
      body.resourceSpans[0].scopeSpans.flatMap((one) => one.spans),
    );
    const logs = server.otlp.logs.flatMap((body) =>
      body.resourceLogs[0].scopeLogs.flatMap((one) => one.logRecords),
    );
    expect(spans).toMatchObject([{ parentSpanId: spanId }, { name: 'kept', spanId }]);
    expect(logs).toMatchObject([{ spanId }]);
    const times = [
      ...spans.map((one) => one.endTimeUnixNano),
      spans[1].events[0].timeUnixNano,
      logs[0].timeUnixNano,
    ];
    expect(times.filter((time) => !(time / 1e6 < called + 100))).toEqual([]);
  });

  describe.for(['react', 'vue'])('is accepted by the %s adapter', (framework) => {
    test.for(['this page', 'the next page'])('and %s sends it', async (sender, { visit, server }) => {
      const settings = { build, options: { storage: true }, config: { enableAutoRouteTracking: true } };
      // The error asks for the SDK, which comes long after the error's echo.
      const head = '<script>var gate = new Promise((resolve) => (window.openGate = resolve));</script>';
      const tab = await visit(engine, { ...settings, head, blocked: sender !== 'this page' });
      await tab.evaluate((name) => app[name](), framework);
      if (sender === 'this page') await tab.evaluate(() => pause(1100).then(openGate));
      else await tab.go({ ...settings, path: '/second' });
      await tab.evaluate(() => telemetry.flush());

      await expect
        .poll(() =>
          server
            .dataOf('Pageview')
            .map(({ name }) => name)
            .sort(),
        )
        .toEqual(['/orders/:id', '/shop']);
      expect(traceOf(server.named('GET /api/200'))).toBe(traceOf(server.named('/orders/:id')));
      expect(traceOf(server.named('/shop'))).not.toBe(traceOf(server.named('/orders/:id')));
      expect(namesOf(server).filter((name) => name?.includes('no order'))).toHaveLength(1);
      expect(server.dataOf('Exception')[0].properties).toHaveProperty('componentStack');
    });
  });
});
