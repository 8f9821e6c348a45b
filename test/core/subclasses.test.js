import { AppInsightsCore, Sender } from 'spanlight';
import { expect, vi } from 'vitest';
import { test } from '../support/fixtures.js';

const TRACE = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 };
const event = () => ({ name: 'e', baseType: 'EventData', baseData: { name: 'e' } });

test('a logger that a subclass declares as a field gets the diagnostics', () => {
  class OwnCore extends AppInsightsCore {
    logger = { throwInternal: vi.fn() };
  }
  const core = new OwnCore();
  core.track(5);
  expect(core.logger.throwInternal).toHaveBeenCalledOnce();
});

const overrides = { getTraceCtx: TRACE, getActiveSpan: { spanContext: () => TRACE } };

test.for(Object.keys(overrides))(
  'items join the trace that an overridden %s gives',
  async (method, { server }) => {
    class OwnCore extends AppInsightsCore {
      [method]() {
        return overrides[method];
      }
    }
    const core = new OwnCore();
    core.initialize({ connectionString: server.connectionString }, [new Sender()]);
    const item = event();
    core.track(item);
    await core.unload();
    expect(item.ext.trace).toMatchObject({ traceID: TRACE.traceId, parentID: TRACE.spanId });
  },
);

test('a flush waits for the other channels when one throws', async ({ server }) => {
  const flush = () => {
    throw new Error('broken');
  };
  const core = new AppInsightsCore();
  core.initialize({ connectionString: server.connectionString }, [
    new Sender(),
    { identifier: 'Broken', priority: 1001, initialize() {}, processTelemetry() {}, flush },
  ]);
  core.track(event());
  expect([await core.flush(), core.getStats().sent]).toEqual([false, 1]);
  await core.unload();
});
