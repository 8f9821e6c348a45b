import { expect } from 'vitest';
import { ENGINES, launchEngine } from '../support/engines.js';
import { test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';

test.for(ENGINES)('a span in %s arrives as telemetry', async (engine, { server, onTestFinished }) => {
  const browser = await launchEngine(engine);
  onTestFinished(() => browser.close());
  const tab = await browser.newTab();
  await tab.goto(await server.servePage());

  const delivered = await tab.evaluate(() => {
    appInsights.trace.getTracer('shop').startActiveSpan('checkout', (span) => {
      span.setAttribute('cart.items', 3);
      appInsights.startSpan('pay').end();
    });
    return appInsights.flush();
  });

  const [pay, checkout] = server.envelopes;
  expect(delivered).toBe(true);
  expect(server.rejected).toEqual([]);
  expect(checkout).toMatchObject({
    iKey: IKEY,
    name: 'Microsoft.ApplicationInsights.11111111222233334444555555555555.RemoteDependency',
    data: {
      baseData: { name: 'checkout', type: 'InProc', success: true, properties: { 'cart.items': '3' } },
    },
  });
  expect(checkout.tags).not.toHaveProperty(['ai.operation.parentId']);
  expect(pay.tags['ai.operation.parentId']).toBe(checkout.data.baseData.id);
  expect(pay.tags['ai.operation.id']).toBe(checkout.tags['ai.operation.id']);
});
