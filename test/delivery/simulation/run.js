import { inspect } from 'node:util';
import { ACTIONS } from './actions.js';
import { checkAtRest, checkCalls, checkFates, checkFigures, checkPurged } from './checks.js';
import { microtasks } from './clock.js';
import { createSchedule } from './schedule.js';
import { World } from './world.js';

/** Longer than any wait between attempts, and than a crashed page's items wait without Web Locks. */
const CALM_MS = 65 * 60_000;

/** Mends all that is broken, in every tab, and lets the SDK catch up. */
async function calmDown(world) {
  await world.setCondition('healthy');
  for (const { page } of world.tabs) {
    if (page.site.consent !== 'granted') page.site.setConsent('granted');
    for (const { api } of page.site.instances) for (const channel of api.core.getChannels()) channel.resume();
  }
  await world.clock.advance(CALM_MS);
}

/** An app that flushes after each of 20 requests a second waits about two round trips for each. */
async function runSteadyTraffic(world) {
  const { site, witness, clock, setup } = world;
  const [instance] = site.instances;
  const flushes = [];
  for (let count = 0; count < 40; count++) {
    site.track(instance, 1);
    flushes.push(witness.flush(instance));
    await clock.advance(50);
  }
  await clock.advance(CALM_MS);
  // Small batches need more requests, and a small queue drops items.
  if (instance.config.maxBatchSizeInBytes || instance.config.eventsLimitInMem) return;
  if (witness.requests.some(({ answer }) => answer?.status === 413)) return;
  for (const { at, settledAt, result } of flushes) {
    if (!result || settledAt - at > 2 * setup.roundTripMs + 50)
      witness.object('flush', `a flush in steady traffic gave ${result} after ${settledAt - at} ms`);
  }
}

/** What is still stored is not lost if a later page with the same settings sends it. */
async function collectStored(world) {
  const hasItems = (tab) => world.setup.apps[0].hasOfflineStore || world.witness.hasStoredItems(tab);
  for (let count = world.tabs.length; count > 0; count--) {
    for (const connection of world.connectionsUsed) {
      if (!hasItems(world.tab)) break;
      Object.assign(world.tab, { connection, consent: 'granted' });
      await ACTIONS.reload.run(world);
      await world.clock.advance(CALM_MS);
    }
    world.tabs.push(world.tabs.shift());
  }
}

/** Gives the world as the schedule left it. `world.witness.problems` says what went wrong. */
export async function runSchedule(runSdk, { seed, setup, steps }) {
  const world = new World(runSdk, setup, seed);
  await world.openTab({ consent: setup.consent, connection: 0 });
  for (const [name, ...values] of steps) {
    await ACTIONS[name].run(world, ...values);
    await microtasks();
    checkFigures(world);
    checkPurged(world);
  }
  await calmDown(world);
  if (setup.hasSteadyTraffic) await runSteadyTraffic(world);
  checkFigures(world);
  checkAtRest(world);
  checkCalls(world);
  await collectStored(world);
  checkFates(world);
  world.close();
  return world;
}

/** Leaves out every step, and every app, that a problem of this kind does not need. */
export async function shrink(runSdk, schedule, kind) {
  const { setup, steps } = schedule;
  const simpler = [
    ...(setup.apps.length > 1 ? setup.apps.map((app) => ({ setup: { ...setup, apps: [app] } })) : []),
    ...steps.map((_, index) => ({ steps: steps.toSpliced(index, 1) })).reverse(),
  ];
  for (const change of simpler) {
    const { witness } = await runSchedule(runSdk, { ...schedule, ...change });
    if (witness.problems.some((problem) => problem.kind === kind))
      return shrink(runSdk, { ...schedule, ...change }, kind);
  }
  return schedule;
}

/** The first schedule among the seeds that has a problem, of the given kind if one is given. */
export async function findFailure(runSdk, seeds, kind) {
  for (const seed of seeds) {
    const schedule = createSchedule(seed);
    const { witness } = await runSchedule(runSdk, schedule);
    const problem = witness.problems.find((one) => one.kind === (kind ?? one.kind));
    if (problem) return { schedule, kind: problem.kind };
  }
  return undefined;
}

/** The seed, the fewest steps that show the problem, and the problem. */
export async function describeFailure(runSdk, { schedule, kind }) {
  const smallest = await shrink(runSdk, schedule, kind);
  const { witness } = await runSchedule(runSdk, smallest);
  const print = (value) => inspect(value, { depth: null, breakLength: Infinity, compact: true });
  const problems = witness.problems.filter((problem) => problem.kind === kind).slice(0, 3);
  return [
    `Seed ${smallest.seed}: ${kind}`,
    `setup: ${print(smallest.setup)}`,
    `steps: ${print(smallest.steps)}`,
    ...problems.map(({ detail }) => detail),
  ].join('\n');
}
