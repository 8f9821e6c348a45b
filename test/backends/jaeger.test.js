import express from 'express';
import { createResource, fetchInstrumentation } from 'spanlight';
import { OtlpChannel, protobuf } from 'spanlight/otlp';
import { traceRequests } from 'spanlight/server';
import { expect, onTestFinished } from 'vitest';
import { test } from '../support/fixtures.js';
import { startJaeger, startStock } from './programs.js';

/** A trace of Jaeger's API as indented lines. A span whose parent is missing is in none of them. */
function outline(trace, parentId, indent = '') {
  return (trace?.spans ?? [])
    .filter(({ references }) => references[0]?.spanID === parentId)
    .flatMap(({ spanID, processID, operationName, tags }) => {
      const kind = tags.find(({ key }) => key === 'span.kind')?.value ?? 'internal';
      const line = `${indent}${trace.processes[processID].serviceName} ${kind} ${operationName}`;
      return [line, ...outline(trace, spanID, `${indent} `)];
    });
}

test.runIf(process.env.SPANLIGHT_FULL)(
  'Jaeger has one whole trace from a click, through a Node service, to a Go service',
  async ({ server, open, load }) => {
    const jaeger = await startJaeger();
    onTestFinished(jaeger.close);
    const stock = await startStock(`${jaeger.url}/v1/traces`);
    onTestFinished(stock.close);

    const urls = { traces: `${jaeger.url}/v1/traces` };
    const orders = load({
      connectionString: undefined,
      resource: createResource({ serviceName: 'orders' }),
      instrumentations: [fetchInstrumentation],
      extensions: [new OtlpChannel({ urls, encoding: protobuf, maxBatchInterval: 10 })],
    });
    const app = express()
      .use(traceRequests(orders))
      .get('/orders/:id', async (request, response) => {
        response.json(await (await fetch(`${stock.url}/stock/${request.params.id}`)).json());
      });
    server.serve('/orders/7', app);

    const page = await open({
      entries: ['spanlight', 'spanlight/otlp'],
      config: { connectionString: undefined, maxBatchInterval: 10 },
      setup: `
        config.resource = Spanlight.createResource({ serviceName: 'shop' });
        config.extensions = [new Spanlight.OtlpChannel(${JSON.stringify({ urls })})];
        var buy = () => appInsights.startActiveSpan('buy', { root: true }, async (span) => {
          const { left } = await (await fetch('/orders/7')).json();
          document.querySelector('output').value = left + ' ' + span.spanContext().traceId;
        });`,
      body: '<button onclick="buy()">Buy</button><output></output>',
    });
    await page.click('button');
    const [left, traceId] = (await page.locator('output:not(:empty)').textContent()).split(' ');

    expect(left).toBe('3');
    await expect
      .poll(async () => outline(await jaeger.traceOf(traceId)))
      .toEqual([
        'shop internal buy',
        ' shop client GET',
        '  orders server GET /orders/:id',
        '   orders client GET',
        '    stock server GET /stock/{id}',
        '     stock internal count shelves',
      ]);
    const { spans } = await jaeger.traceOf(traceId);
    expect(spans).toHaveLength(6);
  },
);
