import { buildTransformed } from '../bundler/build.js';
import { bundle, sdkScript } from '../support/bundle.js';

/** Each workload gives the number of `await`s that it ran. `around(callback)` is a span, or a plain call. */
const WORKLOADS = `({
  // Flows of ten awaits, all within reach of the markers. Entering and leaving the flow is included.
  async shortFlows(around) {
    for (let flow = 0; flow < 2000; flow++) {
      await around(async () => { for (let step = 0; step < 10; step++) await step; });
    }
    return 2000 * 11;
  },
  // One long chain. Without the transform it loses its context early on, and then costs nothing.
  async hotLoop(around) {
    await around(async () => { for (let step = 0; step < 200000; step++) await step; });
    return 200000;
  },
  // A wait that the SDK observes. Each one is a real body read, so only the differences tell its cost.
  async bodyReads(around) {
    await around(async () => { for (let step = 0; step < 2000; step++) await new Response('').text(); });
    return 2000;
  },
})`;

async function measure({ isTraced, samples }) {
  let around = (callback) => callback();
  if (isTraced) {
    // Never loaded, with a span that records nothing: this measures context, not telemetry.
    const sdk = new Spanlight.ApplicationInsights({ config: {} });
    const span = sdk.trace.wrapSpanContext({
      traceId: '1'.repeat(32),
      spanId: '2'.repeat(16),
      traceFlags: 1,
    });
    around = (callback) => Spanlight.withSpan(sdk, span, callback);
    if ((await around(() => Promise.resolve().then(() => sdk.getActiveSpan()))) !== span) {
      throw new Error('The context is not being followed.');
    }
  }
  const costs = {};
  for (const [name, workload] of Object.entries(window.workloads)) {
    const times = [];
    // The first run only warms up.
    for (let sample = 0; sample <= samples; sample++) {
      await new Promise((resolve) => setTimeout(resolve));
      const start = performance.now();
      const awaits = await workload(around);
      if (sample) times.push(((performance.now() - start) * 1e6) / awaits);
    }
    costs[name] = Math.round(times.sort((a, b) => a - b)[samples >> 1]);
  }
  return costs;
}

/**
 * The median cost of one `await`, in nanoseconds, in `browser`. Gives
 * `{ native, noBuild, transformed }`, each as `{ shortFlows, hotLoop, bodyReads }`.
 */
export async function benchAwait(browser, { samples = 9 } = {}) {
  const source = `window.workloads = ${WORKLOADS}`;
  const plain = await bundle(source);
  const { code: transformed } = await buildTransformed({ 'workloads.js': source });
  const results = {};
  for (const [level, script] of Object.entries({ native: plain, noBuild: plain, transformed })) {
    const page = await browser.newPage();
    await page.addScriptTag({ content: await sdkScript() });
    await page.addScriptTag({ content: script });
    results[level] = await page.evaluate(measure, { isTraced: level !== 'native', samples });
    await page.close();
  }
  return results;
}
