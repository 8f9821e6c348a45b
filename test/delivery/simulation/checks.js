import { idsIn } from './items.js';

const IDENTIFIERS = { sender: 'AppInsightsChannelPlugin', otlp: 'OtlpChannel' };

/** The first wait between attempts, less its jitter. */
const SHORTEST_BACKOFF_MS = 750;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const acceptancesOf = ({ id, requests }) => requests.filter(({ answer }) => answer?.accepted.includes(id));

/** A page that is back from the cache counts what another has taken meanwhile as `Unloaded`. That excuses no loss. */
const isHandover = ({ fate, isAfterReturn }) => fate === 'Unloaded' && isAfterReturn;
const dropsOf = ({ reports }) => reports.filter((report) => report.fate !== 'sent' && !isHandover(report));

/** After each step: the figures add up, and none but `held` falls. */
export function checkFigures({ tabs, witness }) {
  for (const instance of tabs.flatMap(({ page }) => page.site.everyInstance)) {
    if (instance.isUnloaded) continue;
    for (const channel of instance.channels) {
      const { held, dropped, ...stats } = instance.api.getStats(IDENTIFIERS[channel]);
      const counters = { ...stats, ...dropped };
      const before = (instance.counters ??= {})[channel] ?? {};
      const describe = () => `${channel}: ${JSON.stringify(before)}, then ${JSON.stringify(counters)}`;
      if (held < 0 || stats.tracked !== stats.sent + held + sum(Object.values(dropped)))
        witness.object('figures', `${describe()} with ${held} held do not add up`);
      if (Object.keys(before).some((name) => !(counters[name] >= before[name])))
        witness.object('figures', `a counter fell on ${describe()}`);
      instance.counters[channel] = counters;
    }
  }
}

/** After each step: a tab whose page is under a denial has no telemetry in its storage. */
export function checkPurged({ tabs, witness }) {
  for (const { page, session } of tabs) {
    if (page.site.consent !== 'denied') continue;
    for (const [key, text] of session)
      if (idsIn(text).length) witness.object('consent', `${key} is still stored after a denial`);
  }
}

/** Once all is calm: the instances that are loaded hold nothing, and have told the fate of each item once. */
export function checkAtRest({ tabs, witness }) {
  for (const instance of tabs.flatMap(({ page }) => page.site.instances)) {
    for (const channel of instance.channels) {
      const { held } = instance.api.getStats(IDENTIFIERS[channel]);
      if (held) witness.object('figures', `${held} items are held for ever on ${channel}`);
    }
  }
  for (const { instance, reports, label } of witness.histories) {
    if (instance.isUnloaded || instance.page.wasLeft) continue;
    const fates = reports.filter((report) => report.instance === instance).map(({ fate }) => fate);
    if (fates.length !== 1) witness.object('figures', `${label} was reported as [${fates}]`);
  }
}

/** Every call settles unless its page went first, and a flush says true only if its items have a fate. */
export function checkCalls({ witness }) {
  for (const { name, instance, isSettled, result, settledAt, itemsBefore } of witness.calls) {
    if (!isSettled && instance.page.state === 'active') witness.object('flush', `${name}() never settled`);
    if (result !== true || instance.page.wasLeft || instance.isUnloaded) continue;
    for (const history of witness.histories) {
      if (history.instance !== instance || history.id >= itemsBefore) continue;
      if (!history.reports.some(({ at }) => at <= settledAt))
        witness.object('flush', `a flush gave true at ${settledAt} ms, before ${history.label} had a fate`);
    }
  }
}

/** When each reason for dropping an item is a true one. */
const JUSTIFICATIONS = {
  NonRetryableStatus: wasRefused,
  SizeLimitExceeded: wasRefused,
  ConsentDenied: (_, { page }) => page.wasDenied,
  QueueFull: (_, { config }) => config.eventsLimitInMem < 100,
  // Storage always has room here, so only the lack of consent keeps an item out of it.
  Unloaded: (_, { page }) => page.lackedConsent,
  BeaconSendFailure: (_, { page }) => page.lackedConsent,
  // Only time uses up retries.
  RetriesExhausted: ({ requests }, { config }, at) =>
    at - requests[0]?.at >= config.maxRetryCnt * SHORTEST_BACKOFF_MS,
};

function wasRefused({ id, requests }) {
  return requests.some(({ answer }) => answer?.refused.includes(id));
}

const hasFailed = ({ answer }) => !answer?.accepted.length && !answer?.refused.length;

/** A request that outlives its page counts as sent. It must be the item's first to meet the outage. */
function wentUnheard({ requests }) {
  return requests.some(({ keepalive, isHeard, end, page, lastHeard }, index) => {
    const latest = lastHeard ?? requests.slice(0, index).findLast((earlier) => earlier.isHeard);
    const isKnownToFail = requests.includes(latest) && hasFailed(latest);
    return keepalive && end && !isHeard && page.wasLeft && !isKnownToFail;
  });
}

/** Whether the sender of a request that was accepted had no way to know it. */
function isInDoubt({ answer, keepalive, isHeard, isAborted, mayBeRepeated }) {
  return !answer.status || isAborted || mayBeRepeated || (!keepalive && !isHeard);
}

/** At the very end: each item arrived once or was reported, but for the limits in `docs/delivery.md`. */
export function checkFates({ witness }) {
  for (const history of witness.histories) {
    const { label } = history;
    const acceptances = acceptancesOf(history);
    const drops = dropsOf(history);

    if (!acceptances.length && !drops.length && !history.limit && !wentUnheard(history))
      witness.object('loss', `${label} was lost without a report`);
    if (acceptances.filter((request) => !isInDoubt(request)).length > 1 + history.unclaimedCopies)
      witness.object('duplicate', `${label} arrived ${acceptances.length} times`);
    for (const { fate, instance, at } of drops) {
      if (!JUSTIFICATIONS[fate]?.(history, instance, at))
        witness.object('drop', `${label} was dropped as ${fate} without need at ${at} ms`);
    }
  }
}

/** How often each item arrived. */
export function arrivals({ witness }) {
  return witness.histories.map((history) => acceptancesOf(history).length);
}
