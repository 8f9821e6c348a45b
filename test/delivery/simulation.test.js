import { ApplicationInsights, EventsDiscardedReason } from 'spanlight';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { seeded } from '../support/random.js';
import { IKEY } from '../support/server.js';

const SCHEDULES = process.env.SPANLIGHT_FULL ? 3000 : 300;
const REASONS = Object.fromEntries(
  Object.entries(EventsDiscardedReason).map(([name, value]) => [value, name]),
);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** An endpoint with random faults. It notes what it accepted, and whether the SDK could have known. */
function faultyEndpoint(random) {
  const endpoint = {
    accepted: [],
    unacknowledged: new Set(),
    isHealthy: false,
    earlyRequests: 0,
    waitUntil: 0,
  };
  endpoint.sendPOST = ({ data }, done) => {
    const ids = JSON.parse(data).map((envelope) => Number(envelope.data.baseData.properties.id));
    const reply = (status, body, headers = {}) =>
      setTimeout(() => done(status, headers, JSON.stringify(body)), random.int(300));
    if (Date.now() < endpoint.waitUntil) endpoint.earlyRequests++;
    const outcomes = {
      ok: () => reply(200, {}, void endpoint.accepted.push(...ids)),
      reset: () => reply(0),
      hang: () => {},
      busy: () => reply(random.pick([408, 429, 500, 503])),
      refuse: () => reply(random.pick([400, 403, 413])),
      wait: () => {
        endpoint.waitUntil = Date.now() + 20_000;
        done(429, { 'retry-after': '20' });
      },
      partial() {
        const errors = ids.flatMap((id, index) =>
          random.chance(0.4) ? [{ index, statusCode: random.pick([400, 500]) }] : [],
        );
        endpoint.accepted.push(...ids.filter((id, index) => !errors.some((error) => error.index === index)));
        reply(206, { errors });
      },
      replyLost() {
        endpoint.accepted.push(...ids);
        ids.forEach((id) => endpoint.unacknowledged.add(id));
        reply(0);
      },
    };
    outcomes[endpoint.isHealthy || random.chance(0.3) ? 'ok' : random.pick(Object.keys(outcomes))]();
  };
  return endpoint;
}

async function runSchedule(seed) {
  const random = seeded(seed);
  vi.spyOn(Math, 'random').mockImplementation(random.next);
  const endpoint = faultyEndpoint(random);
  const appInsights = new ApplicationInsights({
    config: {
      connectionString: `InstrumentationKey=${IKEY};IngestionEndpoint=http://127.0.0.1`,
      httpXHROverride: endpoint,
      alwaysUseXhrOverride: true,
      maxBatchSizeInBytes: random.pick([1000, 3000, 100000]),
      eventsLimitInMem: random.pick([5, 1000]),
      maxRetryCnt: random.pick([0, 2, 10]),
    },
  }).loadAppInsights();
  const heard = { sent: [], dropped: [], reasons: {} };
  appInsights.core.addNotificationListener({
    eventsSent: (items) => heard.sent.push(...items.map(({ sequence }) => sequence)),
    eventsDiscarded(items, reason) {
      heard.dropped.push(...items.map(({ sequence }) => sequence));
      heard.reasons[REASONS[reason]] = (heard.reasons[REASONS[reason]] ?? 0) + items.length;
    },
  });

  let tracked = 0;
  let openFlushes = 0;
  const problems = [];
  const actions = [
    () =>
      random.list(1 + random.int(8), () =>
        appInsights.trackEvent({ name: 'e', properties: { id: ++tracked } }),
      ),
    () => appInsights.trackTrace({ message: 'm', severityLevel: 3, properties: { id: ++tracked } }),
    () => appInsights.flush(true, () => openFlushes--, openFlushes++),
    () => vi.advanceTimersByTime(random.pick([10, 1000, 20_000])),
    () => vi.advanceTimersByTime(400),
    () => appInsights.getSender()[random.pick(['pause', 'resume', 'resume'])](),
    () =>
      appInsights.setConsent(random.pick(['granted', 'granted', 'granted', 'granted', 'pending', 'denied'])),
    () => vi.stubGlobal('navigator', { onLine: random.chance(0.7) }),
  ];
  for (let step = 0; step < 25; step++) {
    random.pick(actions)();
    const stats = appInsights.getStats();
    const accounted = Object.values(stats.dropped).reduce(
      (sum, count) => sum + count,
      stats.sent + stats.held,
    );
    if (stats.tracked !== tracked || accounted !== tracked)
      problems.push(`step ${step}: ${JSON.stringify(stats)}`);
  }

  endpoint.isHealthy = true;
  appInsights.getSender().resume();
  appInsights.setConsent('granted');
  await vi.runAllTimersAsync();

  const timesAccepted = (id) => endpoint.accepted.filter((other) => other === id).length;
  const ids = random.list(tracked, (index) => index + 1);
  const certain = ids.filter((id) => !endpoint.unacknowledged.has(id));
  expect(
    {
      problems,
      openFlushes,
      earlyRequests: endpoint.earlyRequests,
      stats: appInsights.getStats(),
      fates: [...heard.sent, ...heard.dropped].sort((a, b) => a - b),
      accepted: certain.map(timesAccepted),
      sentUnseen: heard.sent.filter((id) => !timesAccepted(id)),
    },
    `seed ${seed}`,
  ).toEqual({
    problems: [],
    openFlushes: 0,
    earlyRequests: 0,
    stats: { tracked, sent: heard.sent.length, held: 0, dropped: heard.reasons },
    fates: ids,
    accepted: certain.map((id) => (heard.sent.includes(id) ? 1 : 0)),
    sentUnseen: [],
  });
  await appInsights.unload(false);
  await vi.runAllTimersAsync();
}

test(
  `over ${SCHEDULES} schedules of faults, the figures add up to what the server saw`,
  { timeout: 300_000 },
  async () => {
    for (let seed = 1; seed <= SCHEDULES; seed++) await runSchedule(seed);
  },
);
