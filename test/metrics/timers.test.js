// Initializers drop every item here: Node's `fetch` has timers of its own, which would be counted.

import { createMeterProvider, PeriodicMetricReader } from 'spanlight/metrics';
import { InMemoryExporter } from 'spanlight/testing';
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { test } from '../support/fixtures.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => vi.useRealTimers());

test('a timer runs only while there is something to report, and none outlives the instance', async ({
  load,
}) => {
  const app = load();
  const tracked = [];
  app.addTelemetryInitializer(({ baseData }) => !tracked.push([baseData.name, baseData.average]));
  const meter = createMeterProvider(app, { exportIntervalMillis: 1000 }).getMeter('shop');
  const orders = meter.createCounter('orders');
  await vi.advanceTimersByTimeAsync(10);
  expect(vi.getTimerCount()).toBe(0);

  app.startActiveSpan('work', { recording: false }, () => orders.add(2));
  await vi.advanceTimersByTimeAsync(1000);
  expect(vi.getTimerCount()).toBe(0);

  const gauge = meter.createObservableGauge('in a span');
  app.startActiveSpan('work', { recording: false }, () =>
    gauge.addCallback((result) => result.observe(Number(!!app.getActiveSpan()))),
  );
  await vi.advanceTimersByTimeAsync(2000);
  await app.unload();
  orders.add(1);
  await vi.advanceTimersByTimeAsync(10);
  expect(tracked).toEqual([['orders', 2], ...Array(3).fill(['in a span', 0])]);
  expect(vi.getTimerCount()).toBe(0);
});

test('a callback that never settles holds up a collection for three seconds only', async ({ load }) => {
  const exporter = new InMemoryExporter();
  const app = load();
  app.addTelemetryInitializer(() => false);
  const provider = createMeterProvider(app, {
    readers: [new PeriodicMetricReader({ exporter })],
  });
  const stuck = () => new Promise(() => {});
  const gauge = provider.getMeter('shop').createObservableGauge('stuck');
  gauge.addCallback(stuck);
  provider.getMeter('shop').createCounter('orders').add(1);
  const flushed = provider.forceFlush();
  await vi.advanceTimersByTimeAsync(3000);
  gauge.removeCallback(stuck);

  expect(await flushed).toBe('success');
  expect(exporter.items).toMatchObject([
    { scopeMetrics: [{ metrics: [{ descriptor: { name: 'orders' } }] }] },
  ]);
});
