import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import * as spanlight from 'spanlight/bundler';
import { expect } from 'vitest';
import { WebSocketServer } from 'ws';
import { ROOT } from '../support/bundle.js';
import { test } from './pages.js';

/** The rows of the table of libraries in the manual, as lists of cells. */
function documentedRows() {
  const manual = readFileSync(join(ROOT, 'docs/async-context.md'), 'utf8');
  const [table] = /^\| Library.*\n(\|.*\n)+/m.exec(manual);
  const cellsOf = (line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.replaceAll('*', '').trim());
  return table.trim().split('\n').slice(2).map(cellsOf);
}

function serveApi(server) {
  const answer = (response, status, body) =>
    response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
  const failed = new Set();
  server.serve('/data', (_, response) => answer(response, 200, {}));
  server.serve('/missing', (_, response) => answer(response, 404, {}));
  server.serve('/graphql', (_, response) => answer(response, 200, { data: { cart: 'full' } }));
  server.serve('/flaky', ({ url }, response) => {
    answer(response, failed.has(url) ? 200 : 500, {});
    failed.add(url);
  });
}

/** The worst that happened to any of `items`, which are `[the flow that made it, its envelope]`. */
function verdict(items, flowOfSpan) {
  expect(items).not.toEqual([]);
  const parents = items.map(([flow, { tags }]) => [flow, flowOfSpan.get(tags['ai.operation.parentId'])]);
  if (parents.some(([flow, parent]) => parent && parent !== flow)) return 'Wrong';
  return parents.every(([, parent]) => parent) ? 'Right' : 'None';
}

/** For each case: its name, and the verdicts on its requests and on the code after them. */
async function results(plugins, { visit, server, onTestFinished }) {
  const sockets = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => sockets.close());
  sockets.on('connection', (socket) => socket.on('message', (data) => socket.send(String(data))));
  await once(sockets, 'listening');
  serveApi(server);
  const entryPoints = [join(import.meta.dirname, 'libraries-app.js')];
  // The libraries cannot find this package by its name.
  const alias = { 'spanlight/bundler/runtime': join(ROOT, 'dist/esm/bundler-runtime.js') };
  const { outputFiles } = await build({
    entryPoints,
    alias,
    bundle: true,
    write: false,
    tsconfigRaw: {},
    plugins,
  });
  const tab = await visit('chromium', {
    setup: `var socketUrl = 'ws://127.0.0.1:${sockets.address().port}'`,
    body: `<script src="${server.serve('/app.js', outputFiles[0].text)}"></script>`,
  });
  const cases = await tab.evaluate(() => window.runCases());
  await expect.poll(() => tab.evaluate(async () => appInsights.flush())).toBe(true);

  const flowOfSpan = new Map(
    server.envelopes
      .filter(({ data }) => data.baseType !== 'EventData' && /^\d+-\w$/.test(data.baseData.name))
      .map(({ data: { baseData } }) => [baseData.id, baseData.name]),
  );
  const requests = server
    .ofKind('RemoteDependency')
    .map((envelope) => [/flow=(\d+-\w)/.exec(JSON.stringify(envelope.data))?.[1], envelope]);
  const notes = server.ofKind('Event').map((envelope) => [envelope.data.baseData.name, envelope]);
  const judge = (items, index) =>
    verdict(
      items.filter(([flow]) => flow?.startsWith(index + '-')),
      flowOfSpan,
    );
  return cases.map((name, index) => [name, judge(requests, index), judge(notes, index)]);
}

test('without the plugin, real libraries give what the manual says', async ({
  visit,
  server,
  onTestFinished,
}) => {
  const rows = await results([], { visit, server, onTestFinished });
  expect(rows).toEqual(documentedRows().map((row) => row.slice(0, 3)));
});

test.for([
  ['the app', undefined],
  ['the libraries too', { exclude: [] }],
])(
  'with the plugin over %s, every parent is right',
  async ([, options], { visit, server, onTestFinished }) => {
    const rows = await results([spanlight.esbuild(options)], { visit, server, onTestFinished });
    expect(rows).toEqual(rows.map(([name]) => [name, 'Right', 'Right']));
    expect(documentedRows().map(([name, , , withPlugin]) => [name, withPlugin, withPlugin])).toEqual(rows);
  },
);
