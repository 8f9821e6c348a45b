import { APP, SETUP } from './schedule.js';

const TRACK = ['track', 0, 20];
const FAIL_ONCE = [['endpoints', 'outage'], TRACK, ['flush', 0], ['wait', 400]];
const DENY = ['consent', 'denied', 'setConsent'];

/** Sequences that have gone wrong in the field. `arrivals` is how often each of their items must arrive. */
const STORIES = {
  'consent is set to null while it is pending': {
    setup: { consent: 'pending' },
    steps: [TRACK, ['consent', null, 'setConsent'], ['wait', 20_000]],
  },
  'consent is set to undefined while it is denied': {
    setup: { consent: 'denied' },
    steps: [['consent', undefined, 'updateCfg'], TRACK, ['wait', 20_000]],
  },
  'consent is denied while getHeaders is open': {
    apps: [{ asksForHeaders: true }],
    steps: [TRACK, ['flush', 0], DENY, ['wait', 400]],
    arrivals: 0,
  },
  'a page is viewed under a denial, and another after the grant': {
    apps: [{ config: { ...APP.config, autoTrackPageVisitTime: true } }],
    steps: [DENY, ['viewPage'], ['consent', 'granted', 'setConsent'], ['viewPage'], TRACK],
  },
  'the app flushes after each of 20 requests a second': { setup: { hasSteadyTraffic: true }, steps: [] },
  'routes change all through a short outage': {
    apps: [{ config: { ...APP.config, enableAutoRouteTracking: true } }],
    steps: [...FAIL_ONCE, ['flushOften']],
  },
  'the app clears the storage of a hidden page in an outage': {
    steps: [...FAIL_ONCE, ['hide'], ['clearStorage']],
  },
  'a hidden tab is copied in an outage': { steps: [...FAIL_ONCE, ['copyTab', 'after hiding']] },
  'a hidden page gets a new connection string in an outage': {
    steps: [...FAIL_ONCE, ['hide'], ['reconnect']],
  },
  'consent is denied after a new connection string': {
    steps: [...FAIL_ONCE, ['hide'], ['reconnect'], DENY],
    arrivals: 0,
  },
  'OfflineStore meets a new connection string': {
    apps: [{ hasOfflineStore: true }],
    steps: [TRACK, ['wait', 400], ['reconnect']],
  },
  'an instance is replaced without waiting, before an outage and a reload': {
    steps: [['replace', 0, 'not awaited'], ...FAIL_ONCE, ['reload']],
  },
  'consent is denied after an instance was replaced without waiting': {
    steps: [['replace', 0, 'not awaited'], ...FAIL_ONCE, ['reload'], ['wait', 400], DENY],
    arrivals: 0,
  },
  'a page is left with 39 KB in each of two bundled copies': {
    apps: [{}, { copy: 1, resource: 1 }],
    steps: [['trackMuch'], ['reload']],
  },
  'a page is hidden while that event is switched off': {
    apps: [{ config: { ...APP.config, disablePageUnloadEvents: ['visibilitychange'] } }],
    steps: [TRACK, ['hide']],
  },
  'a page is reloaded twice in an outage': { steps: [...FAIL_ONCE, ['reload'], ['reload'], ['wait', 400]] },
  'a tab with OfflineStore is copied just after consent has come back': {
    apps: [{ hasOfflineStore: true }],
    steps: [
      DENY,
      ['consent', 'granted', 'setConsent'],
      ['pause', 0, 'pause'],
      TRACK,
      ['copyTab', 'after hiding'],
    ],
  },
  'a hidden tab is discarded in an outage': { steps: [...FAIL_ONCE, ['discardTab']] },
  'a tab is closed while all is well': { steps: [TRACK, ['closeTab']] },
  'a tab is closed in an outage, with OfflineStore': {
    apps: [{ hasOfflineStore: true }],
    steps: [...FAIL_ONCE, ['closeTab']],
  },
};

/** Each story as a schedule, once for each channel. */
export const stories = Object.entries(STORIES).flatMap(
  ([title, { setup, apps = [{}], steps, arrivals = 1 }]) =>
    ['sender', 'otlp'].map((channel) => ({
      title,
      channel,
      arrivals,
      schedule: {
        seed: 1,
        setup: { ...SETUP, ...setup, apps: apps.map((app) => ({ ...APP, ...app, channels: [channel] })) },
        steps,
      },
    })),
);
