import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';
import { bundle, ROOT } from '../support/bundle.js';
import { chromiumOptions } from '../support/chromium.js';
import { INCUMBENT } from '../support/incumbent.js';

/** A server is done receiving when nothing new has come for this long. */
const QUIET_MS = 2000;

/** A new profile keeps the browser busy for up to a second, which on few cores slows whatever is measured. */
async function untilIdle(browserSession) {
  const busySeconds = async () =>
    (await browserSession.send('SystemInfo.getProcessInfo')).processInfo.reduce(
      (sum, { cpuTime }) => sum + cpuTime,
      0,
    );
  for (let tries = 0; tries < 25; tries++) {
    const before = await busySeconds();
    await sleep(200);
    if ((await busySeconds()) - before < 0.015) return;
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs each variant once a round, so that a drift of the machine hits all alike. Each field lists its rounds. */
export async function interleaved(variants, rounds, measure) {
  const table = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, variant] of Object.entries(variants)) {
      for (const [field, value] of Object.entries(await measure(variant, name)))
        ((table[name] ??= {})[field] ??= []).push(value);
    }
  }
  return table;
}

/** Bundles what an app would load up front. */
export const asInAnApp = {
  name: 'as-in-an-app',
  setup(esbuild) {
    esbuild.onResolve({ filter: /./ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : undefined,
    );
    // An older plugin among the dev dependencies makes npm give each of the incumbent's packages a core of its own.
    const resolveDir = join(ROOT, 'node_modules', INCUMBENT);
    esbuild.onResolve({ filter: /^@microsoft\/applicationinsights-core-js$/ }, (request) =>
      request.resolveDir === resolveDir
        ? undefined
        : esbuild.resolve(request.path, { kind: request.kind, resolveDir }),
    );
  },
};

/** Runs in the page. Five attributes, one of which lets the server tell items apart. */
function defineWorkload() {
  let count = 0;
  window.attributesOf = () => ({
    id: `item-${count++}`,
    'shop.step': 'checkout',
    'cart.items': 3,
    'cart.total': 59.9,
    'user.member': true,
  });
  // Unlike a timer, a message is not delayed.
  window.nextTask = () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(port1.close());
      port2.postMessage(0);
    });
}

/** One Chromium and one loopback server that counts the distinct items in all that is posted to it. */
export async function startHarness() {
  const received = { ids: new Set(), bytes: 0, time: 0 };
  const server = createServer(async (request, response) => {
    if (request.method === 'GET') {
      // Isolation gives `performance.now()` its finest resolution.
      const isolation = {
        'Cross-Origin-Opener-Policy': 'same-origin',
        'Cross-Origin-Embedder-Policy': 'require-corp',
      };
      return response
        .writeHead(200, { 'Content-Type': 'text/html', ...isolation })
        .end('<!doctype html><title>Bench</title>');
    }
    const body = await text(request).catch(() => '');
    response
      .writeHead(request.url === '/collect' ? 202 : 200, { 'Content-Type': 'application/json' })
      .end('{}');
    for (const [id] of body.matchAll(/item-\d+/g)) received.ids.add(id);
    received.bytes += Buffer.byteLength(body);
    received.time = Date.now();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const { executablePath, args } = chromiumOptions();
  if (process.getuid?.() === 0) args.push('--no-sandbox');
  // A driver that watches the network makes every request several times dearer than it is for users.
  const browser = await puppeteer.launch({
    executablePath,
    args,
    networkEnabled: false,
    protocolTimeout: 600_000,
  });

  const browserSession = await browser.target().createCDPSession();

  return {
    browser,
    build: (source, options) =>
      bundle(source, {
        minify: true,
        define: { ORIGIN: JSON.stringify(origin), 'process.env.NODE_ENV': '"production"' },
        plugins: [asInAnApp],
        ...options,
      }),

    /** Calls `use(tab)` with a page in a fresh profile, in which `scripts` have run. */
    async withTab(scripts, use) {
      const profile = await browser.createBrowserContext();
      const page = await profile.newPage();
      const session = await page.createCDPSession();
      await session.send('Performance.enable', { timeDomain: 'threadTicks' });
      const errors = [];
      page.on('pageerror', (error) => errors.push(error));
      await page.goto(origin);
      await page.evaluate(defineWorkload);
      await untilIdle(browserSession);
      for (const content of scripts) await page.addScriptTag({ content });
      const threadMs = async () =>
        1000 *
        (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime')
          .value;

      /** The processor time of the main thread while `action` runs and its `expected` items arrive. */
      async function cost(action, argument, expected) {
        Object.assign(received, { ids: new Set(), bytes: 0 });
        const before = await threadMs();
        await page.evaluate(action, argument);
        received.time = Date.now();
        while (received.ids.size < expected && Date.now() - received.time < QUIET_MS) await sleep(10);
        return { ms: (await threadMs()) - before, arrived: received.ids.size, bytes: received.bytes };
      }
      try {
        return await use({ page, session, cost });
      } finally {
        await profile.close();
        // An SDK that fails to start would otherwise look fast. This is also the cause of any error above.
        if (errors.length) console.error(`The page threw, so this round is void: ${errors[0].message}`);
      }
    },

    async close() {
      await browser.close();
      server.close();
    },
  };
}
