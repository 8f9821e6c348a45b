import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  LocalFileLogStore,
  LocalFileTraceStore,
  startTelemetryServer,
  stopTelemetryApi,
} from '@genkit-ai/telemetry-server';
import { OtlpChannel } from 'spanlight/otlp';
import { expect, onTestFinished } from 'vitest';
import { test } from '../support/fixtures.js';

async function startReceiver() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const root = mkdtempSync(join(tmpdir(), 'spanlight-receiver-'));
  const roots = { storeRoot: root, indexRoot: root };
  await startTelemetryServer({
    host: '127.0.0.1',
    port,
    traceStore: new LocalFileTraceStore(roots),
    logStore: new LocalFileLogStore(roots),
  });
  onTestFinished(() => stopTelemetryApi().then(() => rmSync(root, { recursive: true })));
  const url = `http://127.0.0.1:${port}`;
  await expect.poll(async () => (await fetch(`${url}/api/__health`)).ok).toBe(true);
  return url;
}

test("a trace comes back whole from Genkit's OTLP receiver", async ({ load }) => {
  const url = await startReceiver();
  const app = load({
    connectionString: undefined,
    extensions: [new OtlpChannel({ url: `${url}/api/otlp` })],
  });
  const tracer = app.trace.getTracer('shop', '2');
  const checkout = tracer.startSpan('checkout', {
    attributes: { items: 3, plan: 'pro' },
    startTime: 1700000000000,
  });
  const pay = tracer.startSpan('pay', { kind: 2 }, checkout);
  pay.setStatus({ code: 2, message: 'declined' }).end();
  checkout.end(1700000000250);
  expect(await app.flush()).toBe(true);

  const { traceId, spanId } = checkout.spanContext();
  const { spans } = await (await fetch(`${url}/api/traces/${traceId}`)).json();
  expect(spans).toMatchObject({
    [spanId]: {
      displayName: 'checkout',
      startTime: 1700000000000,
      endTime: 1700000000250,
      attributes: { items: 3, plan: 'pro' },
      instrumentationLibrary: { name: 'shop', version: '2' },
    },
    [pay.spanContext().spanId]: {
      displayName: 'pay',
      parentSpanId: spanId,
      spanKind: 'CLIENT',
      status: { code: 2, message: 'declined' },
    },
  });
});
