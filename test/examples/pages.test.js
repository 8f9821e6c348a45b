import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { build, createLogger } from 'vite';
import { expect } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';

const parentOf = (server, name) => server.named(name)?.tags['ai.operation.parentId'];

test('the script-tag example sends a view, an early event and a trace', async ({
  open,
  server,
  onTestFinished,
}) => {
  const env = { ...process.env, PORT: '0', CONNECTION_STRING: server.connectionString };
  const example = spawn(process.execPath, ['examples/script-tag/serve.js'], { cwd: ROOT, env });
  onTestFinished(() => example.kill());
  const page = await open(String(await once(example.stdout, 'data')).trim());
  await page.click('button');

  await expect.poll(() => server.named('check stock')).toBeDefined();
  expect(parentOf(server, 'GET /api/stock')).toBe(server.named('check stock').data.baseData.id);
  expect([!!server.named('page started'), server.dataOf('Pageview').length, page.errors]).toEqual([
    true,
    1,
    [],
  ]);
});

test('the React example builds with Vite, with no warning about Spanlight, and sends a trace', async ({
  open,
  server,
}) => {
  const warnings = [];
  const { output } = await build({
    root: join(ROOT, 'examples/react-vite'),
    configLoader: 'native',
    customLogger: { ...createLogger('silent'), warn: (message) => warnings.push(message) },
    logLevel: 'warn',
    define: { 'import.meta.env.VITE_CONNECTION_STRING': JSON.stringify(server.connectionString) },
    build: { write: false },
  });
  expect(warnings.filter((warning) => /dist\/esm|spanlight/i.test(warning))).toEqual([]);
  for (const { fileName, code, source } of output) server.serve(`/${fileName}`, code ?? source);
  server.serve('/order.json', '{}');
  const page = await open(server.serve('/', output.find(({ fileName }) => fileName === 'index.html').source));
  await page.click('button');

  await expect
    .poll(() => server.dataOf('Pageview').map(({ url }) => new URL(url).pathname))
    .toEqual(['/', '/orders/17']);
  expect(parentOf(server, 'paid')).toBe(server.named('checkout').data.baseData.id);
  expect(page.errors).toEqual([]);
});
