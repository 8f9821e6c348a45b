import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { chromiumOptions } from '../support/chromium.js';

export const msOf = (duration) =>
  Math.round(duration.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * 1000);

/** The page views that have arrived, each with its operation. */
export const viewsOf = (server) =>
  server.ofKind('Pageview').map(({ tags, time, data: { baseData } }) => ({
    name: baseData.name,
    path: baseData.url.replace(server.url, ''),
    ms: msOf(baseData.duration),
    trace: tags['ai.operation.id'],
    operation: tags['ai.operation.name'],
    properties: baseData.properties,
    time,
  }));

/** Waits for this many views, and for all else that is held. Gives them as "name at path". */
export async function arrived(page, server, count) {
  const flush = () => page.evaluate(() => appInsights.flush());
  await expect.poll(() => flush().then(() => viewsOf(server).length)).toBeGreaterThanOrEqual(count);
  await flush();
  return viewsOf(server).map(({ name, path }) => `${name} at ${path}`);
}

/** The trace and the operation name of the item with this name. */
export function operationOf(server, name) {
  const { tags } = server.named(name);
  return { trace: tags['ai.operation.id'], operation: tags['ai.operation.name'] };
}

export const errorsOf = (server) =>
  server.dataOf('Exception').map(({ exceptions: [{ message }], properties }) => ({ message, ...properties }));

const scripts = new Map();

/** Serves an app in JSX at `path`. It finds `connectionString` and `options` as globals. */
export async function serveApp(server, source, { path = '/', mode = 'production', ...options } = {}) {
  const define = { 'process.env.NODE_ENV': JSON.stringify(mode) };
  if (!scripts.has(mode + source))
    scripts.set(mode + source, bundle(source, { loader: 'jsx', jsx: 'automatic', define }));
  server.serve('/app.js', await scripts.get(mode + source));
  return server.serve(
    path,
    `<!doctype html><title>My app</title><link rel="icon" href="data:,"><div id="root"></div>
    <script>var connectionString = '${server.connectionString}', options = ${JSON.stringify(options)}</script>
    <script src="/app.js"></script>`,
  );
}

/** Gives a profile of a browser that detects soft navigations, or skips the test. */
export async function launchWithSoftNavigations({ onTestFinished, skip }) {
  const options = chromiumOptions();
  const args = [...options.args, '--enable-blink-features=SoftNavigationHeuristics'];
  const browser = await chromium.launch({ ...options, args });
  onTestFinished(() => browser.close());
  const profile = await browser.newContext();
  const page = await profile.newPage();
  const isDetected = () => !!window.PerformanceSoftNavigation?.prototype.getLargestInteractionContentfulPaint;
  if (!(await page.evaluate(isDetected))) skip(`Chromium ${browser.version()} has no soft navigations.`);
  await page.close();
  return profile;
}
