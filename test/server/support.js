import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { test as base } from '../support/fixtures.js';

export const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736';
export const PARENT_ID = '00f067aa0ba902b7';
export const traceparent = `00-${TRACE_ID}-${PARENT_ID}-01`;

export const test = base.extend({
  /** `listen(listener)` gives the URL of a loopback server. A whole server may be given instead. */
  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's dependencies from this parameter.
  listen: async ({}, use) => {
    const servers = [];
    await use(async (listener) => {
      const server = typeof listener === 'function' ? createServer(listener) : listener;
      servers.push(server);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return `http://127.0.0.1:${server.address().port}`;
    });
    for (const server of servers) server.close().closeAllConnections?.();
  },

  /** `traced(traceCfg)` gives an instance, and `ended(count)`, which waits for that many SERVER spans. */
  traced: async ({ load }, use) => {
    await use((traceCfg) => {
      const spans = [];
      const appInsights = load({
        traceCfg: { ...traceCfg, spanProcessors: [{ onEnd: (span) => spans.push(span) }] },
      });
      const served = () => spans.filter(({ kind }) => kind === 1);
      async function ended(count = 1) {
        await expect.poll(() => served().length).toBe(count);
        await appInsights.flush();
        return served();
      }
      return { appInsights, spans, ended };
    });
  },
});

/** Unlike `fetch`, this can send any header. */
export async function send(url, { body, ...options } = {}) {
  const [response] = await once(request(url, options).end(body), 'response');
  return { status: response.statusCode, body: await text(response) };
}
