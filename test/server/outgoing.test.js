import { createTraceState, fetchInstrumentation, TraceIdRatioBasedSampler } from 'spanlight';
import { traceRequests } from 'spanlight/server';
import { expect } from 'vitest';
import { PARENT_ID, send, test as base, TRACE_ID, traceparent } from './support.js';

const test = base.extend({
  /** `service(config)` gives an instance, and the URL of a service that calls `server` for each request. */
  service: async ({ load, listen, server }, use) => {
    await use(async (config) => {
      const appInsights = load({ instrumentations: [fetchInstrumentation], ...config });
      const trace = traceRequests(appInsights);
      const url = await listen((request, response) =>
        trace(request, response, async () => {
          const headers = request.url === '/proxy' ? { traceparent: request.headers.traceparent } : {};
          response.end(await (await fetch(`${server.url}/api/200`, { headers })).text());
        }),
      );
      return { appInsights, url };
    });
  },
});

test('an outgoing call carries the W3C headers and no others', async ({ service, server }) => {
  const { appInsights, url } = await service({ appId: 'app-1' });
  await send(url, { headers: { traceparent, tracestate: 'a=1' } });
  await appInsights.flush();
  const [{ headers }] = server.requests;
  const spanId = server.dataOf('RemoteDependency')[0].id.split('.')[1];
  expect(headers).toMatchObject({ traceparent: `00-${TRACE_ID}-${spanId}-01`, tracestate: 'a=1' });
  expect(Object.keys(headers).filter((name) => name.startsWith('request-'))).toEqual([]);
});

test('a tracestate is passed on whole, or not at all', async ({ service, server }) => {
  const { url } = await service();
  const members = (count) => Array.from({ length: count }, (_, index) => `k${index}=1`).join();
  const valid = ['1a=1', 'foo@=1,b=2', 'a@@b=1', 'a@b@c=1', `t@${'v'.repeat(254)}=1`, members(32)];
  const invalid = ['@a=1,b=2', 'A=1,b=2', 'a=,b=2', 'a=b=c,b=2', `${'z'.repeat(257)}=1,b=2`, members(33)];
  for (const tracestate of [...valid, ...invalid]) await send(url, { headers: { traceparent, tracestate } });
  expect(server.requests.map(({ headers }) => headers.tracestate)).toEqual([
    ...valid,
    ...invalid.map(() => undefined),
  ]);
  expect(createTraceState().set('1a', '1').set('foo@', '2').serialize()).toBe('foo@=2,1a=1');
});

test('a ratio sampler leaves no call without its parent', async ({ service, server }) => {
  const { appInsights, url } = await service({ traceCfg: { sampler: new TraceIdRatioBasedSampler(0.5) } });
  for (const digit of '13579bdf')
    await send(url, { headers: { traceparent: `00-${digit.padEnd(32, '0')}-${PARENT_ID}-03` } });
  await expect.poll(() => appInsights.flush().then(() => server.dataOf('Request'))).toHaveLength(4);
  expect(server.ofKind('RemoteDependency').map(({ tags }) => tags['ai.operation.parentId'])).toEqual(
    server.dataOf('Request').map(({ id }) => id),
  );
  expect(server.requests.map(({ headers }) => headers.traceparent.at(-1)).join('')).toBe('33332222');
});

test('a forwarded traceparent does not give a call its caller’s id', async ({ service, server }) => {
  const { appInsights, url } = await service();
  await send(url + '/proxy', { headers: { traceparent } });
  await appInsights.flush();
  expect(server.requests[0].headers.traceparent).toBe(traceparent);
  expect(server.dataOf('RemoteDependency')[0].id).not.toContain(PARENT_ID);
});

test('each call outside a span begins a trace', async ({ service, server }) => {
  await service();
  for (const status of [200, 201]) await fetch(`${server.url}/api/${status}`);
  expect(new Set(server.requests.map(({ headers }) => headers.traceparent.slice(3, 35))).size).toBe(2);
});
