import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { vi } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { test as base } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';

/* eslint-disable no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter. */

export const CLI = join(ROOT, 'dist/esm/cli.js');

/** Runs a Node script, as `{ stdout, stderr, exited, printed(pattern), stop() }`. */
export function run(script, args = [], env = {}) {
  const child = spawn(process.execPath, [script, ...args], { env: { ...process.env, ...env } });
  const program = {
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code]) => code),
    /** The first group of `pattern`, once the output matches it. */
    printed: (pattern) =>
      vi.waitUntil(() => pattern.exec(program.stdout + program.stderr)?.[1], {
        timeout: 30_000,
        interval: 20,
      }),
    stop() {
      child.kill();
      return program.exited;
    },
  };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (program[stream] += text));
  return program;
}

/** What a collector at `url` holds. */
export const itemsAt = async (url, query = '') =>
  (await (await fetch(`${url}/api/items?${query}`)).json()).items;

/** Runs `spanlight dev` on a free port. */
export async function startDev(...args) {
  const dev = run(CLI, ['dev', '--port', '0', ...args]);
  dev.connectionString = await dev.printed(/Connection string +(\S+)\n/);
  dev.url = await dev.printed(/Viewer +(\S+)/);
  dev.items = (query) => itemsAt(dev.url, query);
  dev.post = (path, body, headers) =>
    fetch(dev.url + path, {
      method: 'POST',
      headers,
      body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
    });
  return dev;
}

/** The shared fixtures, with `dev`: a collector that is empty at the start of each test. */
export const test = base.extend({
  runningDev: [
    async ({}, use) => {
      const dev = await startDev();
      await use(dev);
      await dev.stop();
    },
    { scope: 'file' },
  ],
  dev: async ({ runningDev }, use) => {
    await fetch(`${runningDev.url}/api/items`, { method: 'DELETE' });
    await use(runningDev);
  },
});

export function envelope(kind, baseData, tags) {
  const data = { baseType: `${kind}Data`, baseData };
  return { name: kind, iKey: IKEY, time: new Date().toISOString(), tags, data };
}

export const TRACE_ID = 'ab'.repeat(16);

export const spanId = (number) => number.toString(16).padStart(16, '0');

export const nanos = (ms) => String(BigInt(1.8e12 + ms) * 1000000n);

/** An OTLP span with the id `number`, from `start` to `end` in milliseconds. */
export function otlpSpan(number, name, start, end, fields) {
  const times = { startTimeUnixNano: nanos(start), endTimeUnixNano: nanos(end) };
  return { traceId: TRACE_ID, spanId: spanId(number), name, ...times, ...fields };
}

export const traceRequest = (spans) => ({ resourceSpans: [{ scopeSpans: [{ spans }] }] });

/** The names in the list box with this label, as far as they are drawn. */
export const namesIn = (scope, label) =>
  scope.getByRole('listbox', { name: label, exact: true }).locator('.name:not(.reason)').allTextContents();

export const tab = (scope, name) => scope.getByRole('tab', { name });
