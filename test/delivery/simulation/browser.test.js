import { beforeAll, expect, test } from 'vitest';
import { arrivals } from './checks.js';
import { describeFailure, findFailure, runSchedule } from './run.js';
import { createSchedule, SEEDS } from './schedule.js';
import { compileSdk } from './sdk.js';
import { stories } from './stories.js';

/** `SPANLIGHT_SEED=n` runs one schedule alone. */
const seeds = process.env.SPANLIGHT_SEED ? [Number(process.env.SPANLIGHT_SEED)] : SEEDS;

let runSdk;
beforeAll(async () => {
  runSdk = await compileSdk();
});

test.for(stories.map((story) => [story.channel, story.title, story]))('%s: %s', async ([, , story]) => {
  const world = await runSchedule(runSdk, story.schedule);
  expect(world.witness.problems).toEqual([]);
  expect(new Set(arrivals(world))).toEqual(new Set([story.arrivals]));
});

test('a copy of the SDK that has served other pages acts as a new one does', async () => {
  const runFreshSdk = await compileSdk({ isRecycling: false });
  const requestsOf = async (run, seed) =>
    (await runSchedule(run, createSchedule(seed))).witness.requests.map(({ at, body }) => at + body);
  for (let seed = 1; seed <= 30; seed++)
    expect(await requestsOf(runSdk, seed)).toEqual(await requestsOf(runFreshSdk, seed));
});

test(
  `over ${seeds.length} schedules of a browser's life, every promise of delivery and consent holds`,
  { timeout: 900_000 },
  async () => {
    const failure = await findFailure(runSdk, seeds);
    expect(failure ? await describeFailure(runSdk, failure) : '').toBe('');
  },
);
