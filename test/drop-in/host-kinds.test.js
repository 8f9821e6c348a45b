import { afterEach, expect, vi } from 'vitest';
import { hostKind } from '../../src/platform/host.ts';
import { sdkScript } from '../support/bundle.js';
import { test } from '../support/fixtures.js';

afterEach(() => vi.unstubAllGlobals());

test.for([
  [[], 'server'],
  [['window'], 'server'],
  [['Deno', 'window', 'location', 'importScripts'], 'server'],
  [['ServiceWorkerGlobalScope', 'importScripts'], 'server'],
  [['importScripts', 'location'], 'worker'],
  [['window', 'XMLHttpRequest'], 'client'],
  [['window', 'XMLHttpRequest', 'location'], 'client'],
  [['window', 'document'], 'page'],
])('a host with %j is a %s', ([globals, kind]) => {
  for (const name of globals) vi.stubGlobal(name, {});
  expect(hostKind()).toBe(kind);
});

const identity = { 'ai.user.id': expect.any(String), 'ai.session.id': expect.any(String) };

test('a client without a DOM has request tracking, headers, a user and a session', async ({
  load,
  server,
}) => {
  vi.stubGlobal('window', globalThis);
  vi.stubGlobal('XMLHttpRequest', class {});
  const appInsights = load();
  await fetch(`${server.url}/api/200`);
  await appInsights.flush();
  const [{ tags }] = server.ofKind('RemoteDependency');
  expect(tags).toMatchObject(identity);
  expect(server.requests[0].headers.traceparent).toContain(tags['ai.operation.id']);
});

test('a worker tracks requests with no limit, and sends headers only to its own host', async ({
  open,
  server,
  otherServer,
}) => {
  server.serve(
    '/worker.js',
    `${await sdkScript()}
    const config = { connectionString: '${server.connectionString}', maxAjaxCallsPerView: 1 };
    const appInsights = new Spanlight.ApplicationInsights({ config }).loadAppInsights();
    const xhr = new XMLHttpRequest();
    xhr.open('GET', '/api/200', false);
    xhr.send();
    fetch('${otherServer.url}/api/201').then(() => appInsights.flush());`,
  );
  await (await open(`${server.url}/blank`)).evaluate(() => void (window.worker = new Worker('/worker.js')));
  await expect
    .poll(() => server.ofKind('RemoteDependency'))
    .toMatchObject([{ tags: identity }, { tags: identity }]);
  expect([server, otherServer].map(({ requests }) => !!requests[0].headers.traceparent)).toEqual([
    true,
    false,
  ]);
});
