import { benchAwait } from './await.js';
import { asInAnApp, interleaved, median } from './harness.js';
import { sharesOf } from './profile.js';
import { applicationInsights, SDKS } from './sdks.js';
import { sizeOf, SIZES } from './sizes.js';

const COUNT = 5000;
const REQUESTS = 400;

const mapValues = async (object, map) =>
  Object.fromEntries(
    await Promise.all(Object.entries(object).map(async ([key, value]) => [key, await map(value)])),
  );

/** The SDKs that can be made to deliver a burst, and that pass `test`. */
const delivering = (sdks, test = () => true) =>
  Object.fromEntries(
    Object.entries(sdks).filter(([name, source]) => source.includes('flush:') && test(name, source)),
  );

const less = (rounds, baseline) => rounds.map((value) => value - median(baseline));

/** Runs in the page: spans in bursts of 100 with a task between them, and a flush after each 5,000. */
async function makeSpans(count) {
  for (let made = 100; made <= count; made += 100) {
    window.sdk.spans(100, window.attributesOf);
    await (made % 5000 ? window.nextTask() : window.sdk.flush());
  }
}

async function makeEvents(count) {
  for (let made = 1; made <= count; made++) {
    window.sdk.event(window.attributesOf());
    if (made % 100 === 0) await window.nextTask();
  }
  await window.sdk.flush();
}

const perItem = ({ ms, arrived, bytes }) => ({
  'µs each': (ms * 1000) / arrived,
  arrived,
  'bytes each': bytes / arrived,
});

/** Each gives a table, as `{ row: { column: number } }`. */
export const MEASURES = {
  async size(harness, rounds, sdks) {
    return mapValues(sdks, async (source) => ({
      'gzipped bytes': await sizeOf(source, { plugins: [asInAnApp] }),
    }));
  },

  async entries() {
    return mapValues(SIZES, async ([measure, budget]) => ({ 'gzipped bytes': await measure(), budget }));
  },

  async spans({ build, withTab }, rounds, sdks) {
    return interleaved(await mapValues(delivering(sdks), build), rounds, (script) =>
      withTab([script], async ({ cost }) => perItem(await cost(makeSpans, COUNT, COUNT))),
    );
  },

  async events({ build, withTab }, rounds, sdks) {
    const withEvents = delivering(sdks, (name, source) => source.includes('event:'));
    return interleaved(await mapValues(withEvents, build), rounds, (script) =>
      withTab([script], async ({ cost }) => perItem(await cost(makeEvents, COUNT, COUNT))),
    );
  },

  /** Parsing, compiling and running the script, set-up included, less the same for an empty one. */
  async startup({ build, withTab }, rounds, sdks) {
    const evaluate = (text) => {
      const script = Object.assign(document.createElement('script'), { text });
      const start = performance.now();
      document.head.append(script);
      const ms = performance.now() - start;
      if (window.sdk?.spans) window.sdk.spans(1, window.attributesOf);
      else window.sdk?.event(window.attributesOf());
      return { ms, withItem: performance.now() - start };
    };
    const { empty, ...results } = await interleaved(
      { empty: ';', ...(await mapValues(sdks, build)) },
      rounds,
      (script) => withTab([], ({ page }) => page.evaluate(evaluate, script)),
    );
    return mapValues(results, ({ ms, withItem }) => ({
      ms: less(ms, empty.ms),
      'ms with a first item': less(withItem, empty.ms),
    }));
  },

  /** The request itself is answered in the page, so that only the SDK's work and its sending are left. */
  async fetch({ build, withTab }, rounds, sdks) {
    const answerLocally = `{ const real = fetch; window.fetch = (input, init) => /item-/.test(input.url ?? input) ? Promise.resolve(new Response()) : real(input, init); }`;
    const request = async (count) => {
      for (let index = 0; index < count; index++) await fetch('/api/' + window.attributesOf().id);
      // OpenTelemetry ends a request's span 300 ms after it.
      await new Promise((resolve) => setTimeout(resolve, 400));
      await window.sdk?.flush();
    };
    const tracking = delivering(sdks, (name) => !/lite|minimal|Sentry/.test(name));
    const { none, ...results } = await interleaved(
      { none: ';', ...(await mapValues(tracking, build)) },
      rounds,
      (script, name) =>
        withTab([answerLocally, script], ({ cost }) =>
          cost(request, REQUESTS, name === 'none' ? 0 : REQUESTS),
        ),
    );
    return mapValues(results, ({ ms, arrived }) => ({
      'µs each': less(ms, none.ms).map((own, round) => (own * 1000) / arrived[round]),
      arrived,
    }));
  },

  /** Where the main thread's time goes in the measure `spans`, by Chromium's sampling profiler. */
  async profile({ build, withTab }, rounds) {
    const url = 'profiled.js';
    const script = `${await build(SDKS.spanlight, { minify: false })}//# sourceURL=${url}`;
    const { shares } = await interleaved({ shares: script }, rounds, () =>
      withTab([script], async ({ session, cost }) => {
        await session.send('Profiler.enable');
        await session.send('Profiler.setSamplingInterval', { interval: 200 });
        await session.send('Profiler.start');
        await cost(makeSpans, COUNT, COUNT);
        return sharesOf((await session.send('Profiler.stop')).profile, script, url);
      }),
    );
    return mapValues(shares, (share) => ({ '%': share }));
  },

  /** Warm code and a transport that does nothing, since these differences are too small for the network's noise. */
  async overhead({ build, withTab }, rounds) {
    const source = applicationInsights(
      'spanlight',
      { alwaysUseXhrOverride: true },
      'httpXHROverride: { sendPOST: (payload, done) => done(200, {}, "{}") }',
    );
    const withoutDoPerf = {
      name: 'without-do-perf',
      setup: (esbuild) =>
        esbuild.onLoad({ filter: /do-perf\.js$/ }, () => ({
          contents: 'export const doPerf = (source, name, action) => action();',
        })),
    };
    const variants = {
      'doPerf disabled': await build(source),
      'doPerf removed': await build(source, { plugins: [withoutDoPerf] }),
      unsampled: await build(
        applicationInsights('spanlight', {}, 'traceCfg: { sampler: new AlwaysOffSampler() }') +
          `import { AlwaysOffSampler } from 'spanlight';`,
      ),
    };
    const fastestBurst = async () => {
      const attributes = window.attributesOf();
      let fastest = Infinity;
      for (let burst = 0; burst < 60; burst++) {
        const start = performance.now();
        window.sdk.spans(1000, () => attributes);
        fastest = Math.min(fastest, performance.now() - start);
        await window.nextTask();
      }
      return { 'µs each': fastest };
    };
    return interleaved(variants, rounds, (script) =>
      withTab([script], ({ page }) => page.evaluate(fastestBurst)),
    );
  },

  async scale({ build, withTab }, rounds) {
    const script = await build(SDKS.spanlight);
    const variants = {
      '5,000 spans': [COUNT, 1],
      '50,000 spans': [10 * COUNT, 1],
      '50,000 spans, CPU 4 times slower': [10 * COUNT, 4],
    };
    const watchLongTasks = () => {
      window.longTasks = [];
      new PerformanceObserver((list) => window.longTasks.push(...list.getEntries())).observe({
        type: 'longtask',
      });
      // The first burst runs code that has yet to be compiled, so it is timed apart.
      const { spans } = window.sdk;
      window.sdk.spans = (...args) => {
        const start = performance.now();
        (window.sdk.spans = spans)(...args);
        window.firstBurst = { start, end: performance.now() };
      };
    };
    const readTasks = () => {
      const { start, end } = window.firstBurst;
      return {
        'first burst, ms': end - start,
        'later tasks over 50 ms': window.longTasks.filter(({ startTime }) => startTime >= end).length,
      };
    };
    return interleaved(variants, rounds, ([count, rate]) =>
      withTab([script], async ({ page, session, cost }) => {
        await page.evaluate(watchLongTasks);
        await session.send('Emulation.setCPUThrottlingRate', { rate });
        const result = perItem(await cost(makeSpans, count, count));
        const tasks = await page.evaluate(readTasks);
        await session.send('HeapProfiler.collectGarbage');
        return {
          ...result,
          'heap KB': (await session.send('Runtime.getHeapUsage')).usedSize / 1000,
          ...tasks,
        };
      }),
    );
  },

  /** The longest gap between frames while the overlay, whose view the viewer shares, holds 10,000 items. */
  async overlay({ build, withTab }, rounds) {
    const source = applicationInsights('spanlight', {}, 'extensions: [new DebugPlugin({ open: true })]');
    const script = await build(`import { DebugPlugin } from 'spanlight/debug'; ${source}`);
    const longestFrame = async (action) => {
      const root = document.querySelector('spanlight-debug').shadowRoot;
      const [search, tabs] = [root.querySelector('input'), root.querySelectorAll('[role=tab]')];
      const step = {
        'items arriving': () => window.sdk.spans(10, window.attributesOf),
        filtering: (index) =>
          Object.assign(search, { value: 'item-123'.slice(0, index % 9) }).dispatchEvent(new Event('input')),
        'switching tabs': (index) => tabs[index % tabs.length].click(),
      }[action];
      await new Promise((resolve) => setTimeout(resolve, 1000));
      let longest = 0;
      for (let index = 0; index < 60; index++) {
        const start = performance.now();
        if (index % 5 === 0) step(index / 5);
        await new Promise(requestAnimationFrame);
        longest = Math.max(longest, performance.now() - start);
      }
      return { 'longest frame, ms': longest };
    };
    const actions = Object.fromEntries(
      ['items arriving', 'filtering', 'switching tabs'].map((action) => [action, action]),
    );
    return interleaved(actions, Math.min(rounds, 3), (action) =>
      withTab([script], async ({ page }) => {
        await page.evaluate(makeSpans, 10000);
        return page.evaluate(longestFrame, action);
      }),
    );
  },

  /** In nanoseconds. */
  await: ({ browser }) => benchAwait(browser),
};
