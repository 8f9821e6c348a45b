/* global active, wait, message, plugin */
import { expect } from 'vitest';
import { buildTransformed } from '../bundler/build.js';
import { inEngines, test } from './pages.js';

test('a form submitted from a span in a click handler leaves nothing active', async ({ visit }) => {
  const tab = await visit('chromium', {
    entries: ['spanlight', 'spanlight/browser-events'],
    setup: 'config.instrumentations = [Spanlight.clickInstrumentation]',
    body: '<form><button type="button">Save</button></form>',
  });
  await tab.evaluate(() => {
    const seen = (window.seen = []);
    const form = document.querySelector('form');
    form.onsubmit = (event) => (event.preventDefault(), seen.push(active()));
    document.querySelector('button').onclick = () => {
      appInsights.startActiveSpan('save', () => (form.requestSubmit(), seen.push(active())));
      seen.push(active());
    };
  });
  await tab.click('button');
  const seen = await tab.evaluate(async () => [...window.seen, await wait(1).then(message).then(active)]);
  expect(seen).toEqual(['save', 'save', 'click button', null]);
});

inEngines('brackets that close out of order leave nothing active', async (engine, { visit }) => {
  const tab = await visit(engine);
  const seen = await tab.evaluate(async () => {
    const saved = appInsights.startActiveSpan('inner', () => {
      const [[save, resume]] = window[Symbol.for('spanlight.carriers.v1')];
      return { frame: save(), resume };
    });
    const closeLate = appInsights.startActiveSpan('outer', () => saved.resume(saved.frame));
    const names = [active()];
    closeLate(true);
    return [...names, active(), await message().then(active)];
  });
  expect(seen).toEqual([null, null, null]);
});

inEngines('long chains of buffered reads keep their span', async (engine, { visit }) => {
  const tab = await visit(engine);
  const seen = await tab.evaluate(() => {
    const lines = (type) =>
      new ReadableStream({
        type,
        start(controller) {
          for (let line = 0; line < 100; line++) controller.enqueue(Uint8Array.of(line));
          controller.close();
        },
      });
    const readers = {
      async reader(note) {
        const reader = lines().getReader();
        while (!(await reader.read()).done) note();
      },
      async body(note) {
        for (let line = 0; line < 100; line++) note(await new Response('line').text());
      },
      async blob(note) {
        for (let line = 0; line < 100; line++) note(await new Blob(['line']).text());
      },
      // WebKit has neither of these.
      async byob(note) {
        if (!window.ReadableStreamBYOBReader) return readers.reader(note);
        const reader = lines('bytes').getReader({ mode: 'byob' });
        while (!(await reader.read(new Uint8Array(1))).done) note();
      },
      async loop(note) {
        if (!ReadableStream.prototype.values) return readers.reader(note);
        for await (const line of lines()) note(line);
      },
    };
    const count = async ([name, read]) => {
      let kept = 0;
      await appInsights.startActiveSpan(name, () => read(() => (kept += active() === name)));
      return [name, kept];
    };
    return Promise.all(Object.entries(readers).map(count)).then(Object.fromEntries);
  });
  expect(seen).toEqual({ reader: 100, body: 100, blob: 100, byob: 100, loop: 100 });
});

inEngines('a request keeps the span that it was opened in', async (engine, { visit }) => {
  const tab = await visit(engine);
  const seen = await tab.evaluate(() => {
    const request = async () => {
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/api/200');
      await message().then(() => new Promise((resolve) => ((xhr.onload = resolve), xhr.send())));
      return active();
    };
    return Promise.all(['a', 'b'].map((name) => appInsights.startActiveSpan(name, request)));
  });
  expect(seen).toEqual(['a', 'b']);
});

/** Starts a ticker of each kind in `span`. `nextTicks()` gives the span that each sees next. */
function startTickers(span) {
  const waiting = {};
  const tick = (kind) => waiting[kind]?.(active());
  const loop = (kind, schedule) => schedule(() => (tick(kind), loop(kind, schedule)));
  Spanlight.withSpan(appInsights, span, () => {
    setInterval(() => tick('interval'), 1);
    loop('timeout', (next) => setTimeout(next, 1));
    loop('frame', (next) => requestAnimationFrame(next));
  });
  // In a flow of its own, so that no other ticker can end it.
  Spanlight.withSpan(appInsights, span, () => void plugin.poll(() => tick('transformed')));
  const next = (kind) => new Promise((resolve) => (waiting[kind] = resolve));
  return () => Promise.all(['interval', 'timeout', 'frame', 'transformed'].map(next));
}

const LATER = {
  'at the next route': () => history.pushState(null, '', '/next'),
  '30 seconds after its end': () => {
    const { now } = Date;
    Date.now = () => now() + 30_001;
  },
};

for (const [when, pass] of Object.entries(LATER)) {
  test.for([true, false])(`timers drop a span ${when} (recording: %s)`, async (recording, { visit }) => {
    const { code } = await buildTransformed({
      'app.js': 'window.plugin = { async poll(tick) { for (;;) tick(await wait(1)); } };',
    });
    const tab = await visit('chromium', {
      config: { enableAutoRouteTracking: true, traceCfg: { suppressTracing: !recording } },
      body: `<script>${code}; var startTickers = ${startTickers}, pass = ${pass}</script>`,
    });
    const seen = await tab.evaluate(async () => {
      const span = appInsights.startSpan('poll');
      const nextTicks = window.startTickers(span);
      history.pushState(null, '', '/first');
      const open = await nextTicks();
      await nextTicks();
      span.end();
      const ended = await nextTicks();
      window.pass();
      return { open, ended, later: await nextTicks() };
    });
    expect(seen).toEqual({
      open: ['poll', 'poll', 'poll', 'poll'],
      ended: [null, 'poll', 'poll', 'poll'],
      later: [null, null, null, null],
    });
  });
}
