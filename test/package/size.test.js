import { expect, test } from 'vitest';
import { MISSED_LIMITS, SIZES } from '../bench/sizes.js';
import { bundle } from '../support/bundle.js';
import { ENTRIES } from './entries.js';

test('every entry point has a budget', () =>
  expect(Object.keys(SIZES)).toEqual(expect.arrayContaining(ENTRIES)));

test.for(Object.keys(SIZES))('%s is within its budget', async (name) => {
  const [measure, budget] = SIZES[name];
  expect(await measure()).toBeLessThanOrEqual(budget);
});

// Each is reported as an expected failure. Once one is met, this fails: make that limit the budget.
for (const [name, limit] of Object.entries(MISSED_LIMITS)) {
  test.fails(`${name} is within its limit of ${limit} bytes`, async () => {
    expect(await SIZES[name][0]()).toBeLessThanOrEqual(limit);
  });
}

test('what an app does not import is not in its bundle', async () => {
  const modulesOf = async (source) =>
    (await bundle(source, { format: 'esm' })).match(/(?<=^\/\/ )\S+\.m?js$/gm).join('\n');
  const unused =
    /dynamicproto|web-vitals|@opentelemetry|unplugin|otlp|offline|\/(logs|metrics|devtools|integrations)\/|samplers|data-classes|message-ids/;
  expect(await modulesOf(`export { ApplicationInsights } from 'spanlight'`)).not.toMatch(unused);
  expect(await modulesOf(`export { ApplicationInsights } from 'spanlight/lite'`)).not.toMatch(
    /cookies|collectors\/(analytics|context|requests)/,
  );
});
