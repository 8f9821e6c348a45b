import { seeded } from '../../support/random.js';
import { ACTIONS } from './actions.js';

const SEED_COUNT = process.env.SPANLIGHT_FULL ? 3000 : 200;
export const SEEDS = Array.from({ length: SEED_COUNT }, (_, index) => index + 1);

const STEPS = 16;
const ALWAYS = ['track', 'wait', 'endpoints'];

const FAILED_BATCH = [
  ['endpoints', 'outage'],
  ['track', 0, 4],
  ['flush', 0],
  ['wait', 700],
];

const DENIED_VISIT = [
  ['consent', 'denied', 'setConsent'],
  ['viewPage'],
  ['consent', 'granted', 'setConsent'],
];

/** The plainest setup, and the plainest app in it. */
export const SETUP = { roundTripMs: 100, hasLocks: true, hidesBeforePagehide: false, consent: 'granted' };
export const APP = { channels: ['sender'], copy: 0, resource: 0, config: { maxRetryCnt: 10 } };

function chooseApp(random, index) {
  const sometimes = (probability, settings) => (random.chance(probability) ? settings : {});
  return {
    channels: random.pick([['sender'], ['sender'], ['otlp'], ['sender', 'otlp']]),
    copy: random.int(index + 1),
    resource: random.int(index + 1),
    ...sometimes(0.2, { asksForHeaders: true }),
    config: {
      maxRetryCnt: random.pick([2, 10, 10]),
      ...sometimes(0.2, { maxBatchSizeInBytes: 2000 }),
      ...sometimes(0.1, { eventsLimitInMem: 5 }),
      ...sometimes(0.2, { enableAutoRouteTracking: true }),
      ...sometimes(0.2, { autoTrackPageVisitTime: true }),
    },
  };
}

function chooseSetup(random) {
  const apps = random.list(random.pick([1, 1, 2]), (index) => chooseApp(random, index));
  // Instances may send each other's items, so these two hold for all of them or for none.
  if (random.chance(0.15)) for (const app of apps) app.hasOfflineStore = true;
  if (random.chance(0.1)) for (const app of apps) app.config.disablePageUnloadEvents = ['visibilitychange'];
  return {
    apps,
    roundTripMs: random.pick([10, 100, 600]),
    hasLocks: random.chance(0.85),
    hidesBeforePagehide: random.chance(0.5),
    consent: random.chance(0.9) ? 'granted' : 'pending',
    hasSteadyTraffic: random.chance(0.03),
  };
}

/** A setup and its steps. Each schedule uses only some of the actions, so that rare ones meet often. */
export function createSchedule(seed) {
  const random = seeded(seed);
  const setup = chooseSetup(random);
  const names = Object.keys(ACTIONS)
    .filter((name) => ALWAYS.includes(name) || random.chance(0.4))
    .flatMap((name) => random.list(ACTIONS[name].weight ?? 1, () => name));
  const steps = random.list(STEPS, () => {
    const name = random.pick(names);
    return [name, ...(ACTIONS[name].choose?.(random) ?? [])];
  });
  // Most faults need something that could not be delivered, or that must be forgotten.
  const opening = random.chance(0.5) ? FAILED_BATCH : random.chance(0.1) ? DENIED_VISIT : [];
  steps.splice(0, opening.length, ...opening);
  return { seed, setup, steps };
}
