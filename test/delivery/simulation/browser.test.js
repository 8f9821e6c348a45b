import { beforeAll, expect, test } from 'vitest';
import { arrivals } from './checks.js';
import { describeFailure, findFailure, runSchedule } from './run.js';
import { compileSdk } from './sdk.js';
import { stories } from './stories.js';

const SCHEDULES = 3000;

/** `SPANLIGHT_SEED=n` runs one schedule alone. */
const SEEDS = process.env.SPANLIGHT_SEED
  ? [Number(process.env.SPANLIGHT_SEED)]
  : Array.from({ length: SCHEDULES }, (_, index) => index + 1);

let runSdk;
beforeAll(async () => {
  runSdk = await compileSdk();
});

test.for(stories)('$channel: $title', async (story) => {
  const world = await runSchedule(runSdk, story.schedule);
  expect(world.witness.problems).toEqual([]);
  expect(new Set(arrivals(world))).toEqual(new Set([story.arrivals]));
});

test(
  `over ${SCHEDULES} schedules of a browser's life, every promise of delivery and consent holds`,
  { timeout: 900_000 },
  async () => {
    const failure = await findFailure(runSdk, SEEDS);
    expect(failure ? await describeFailure(runSdk, failure) : '').toBe('');
  },
);
