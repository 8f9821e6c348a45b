import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'vitest';
import { buildTransformed } from '../bundler/build.js';
import { sleep } from '../support/fixtures.js';
import { inEngines, test } from './pages.js';
import { randomProgram, runPrograms } from './programs.js';

const SEEDS = process.env.SPANLIGHT_FULL ? 100 : 25;

const sourceOf = (options) => `[${Array.from({ length: SEEDS }, (_, seed) => randomProgram(seed, options))}]`;

const inNode = (source, tools) =>
  runPrograms((0, eval)(source), { wait: sleep, message: sleep, request: sleep, ...tools });

async function oracle(source) {
  const local = new AsyncLocalStorage();
  const seen = await inNode(source, {
    span: (name, callback) => local.run(name, callback),
    active: () => local.getStore() ?? null,
  });
  expect(seen.flatMap(Object.keys).length).toBeGreaterThan(SEEDS * 50);
  return seen;
}

async function inPage(visit, engine, server, script) {
  const setup = `var run = () => (${runPrograms})(programs, {
    span: (name, callback) => appInsights.startActiveSpan(name, callback),
    request: () => fetch('/blank').then((response) => response.text()),
    active, wait, message,
  })`;
  const body = `<script src="${server.serve('/programs.js', script)}"></script>`;
  const tab = await visit(engine, { setup, body });
  return tab.evaluate(() => window.run());
}

inEngines('random programs see what AsyncLocalStorage gives them', async (engine, { visit, server }) => {
  const source = sourceOf({ transformed: false });
  expect(await inPage(visit, engine, server, `window.programs = ${source}`)).toEqual(await oracle(source));
});

inEngines('so do transformed ones, whatever they wait for', async (engine, { visit, server }) => {
  const source = sourceOf({ transformed: true });
  const { code } = await buildTransformed({ 'app.js': `window.programs = ${source}` });
  expect(await inPage(visit, engine, server, code)).toEqual(await oracle(source));
});

test('so do programs that use the SDK in Node', async ({ load }) => {
  const source = sourceOf({ transformed: true });
  const sdk = load();
  const seen = await inNode(source, {
    span: (name, callback) => sdk.startActiveSpan(name, callback),
    active: () => sdk.getActiveSpan()?.name ?? null,
  });
  expect(seen).toEqual(await oracle(source));
});
