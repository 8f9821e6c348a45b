import { doPerf, PerfManager } from 'spanlight';
import { expect, vi } from 'vitest';
import { sleep, test } from '../support/fixtures.js';

function listenTo(appInsights) {
  const events = [];
  appInsights.core.addNotificationListener({ perfEvent: (event) => events.push(event) });
  return events;
}

const namesIn = (event) => [event.name, ...(event.childEvts ?? []).flatMap(namesIn)];

test('disabled, doPerf calls neither callback and gives no event', ({ load }) => {
  const appInsights = load();
  const [name, details] = [vi.fn(), vi.fn()];
  for (const source of [appInsights, appInsights.core, null, undefined]) {
    expect(doPerf(source, name, (event) => [event], details)).toEqual([undefined]);
  }
  expect(name).not.toHaveBeenCalled();
  expect(details).not.toHaveBeenCalled();
});

test('doPerf takes an instance, a core or a manager, and is asynchronous by default', async ({ load }) => {
  const appInsights = load({ enablePerfMgr: true });
  const events = listenTo(appInsights);
  for (const source of [appInsights, appInsights.core, appInsights.getPerfMgr()])
    doPerf(
      source,
      () => 'later',
      () => {},
    );
  doPerf(
    appInsights,
    () => 'now',
    () => {},
    undefined,
    false,
  );
  expect(events).toMatchObject([{ name: 'now', isAsync: false }]);
  await sleep(5);
  expect(events.slice(1)).toMatchObject(Array(3).fill({ name: 'later', isAsync: true }));
});

test('events nest, with times finer than a millisecond and a lazy payload', () => {
  let now = 100;
  using _clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  const details = vi.fn(() => ({ id: 7 }));
  const events = [];
  const manager = new PerfManager({ perfEvent: (event) => events.push(event) });
  const child = (ms) =>
    doPerf(
      manager,
      () => 'child',
      () => (now += ms),
    );
  doPerf(
    manager,
    () => 'parent',
    () => [child(0.25), (now += 0.125), child(0.5)],
    details,
  );

  const [first, second, parent] = events;
  expect(parent).toMatchObject({ time: 0.875, exTime: 0.125, childEvts: [first, second] });
  expect(first).toMatchObject({ time: 0.25, exTime: 0.25, parent });
  expect([first.isChildEvt(), parent.isChildEvt()]).toEqual([true, false]);
  expect(details).not.toHaveBeenCalled();
  expect([parent.payload, parent.payload]).toEqual([{ id: 7 }, { id: 7 }]);
  expect(details).toHaveBeenCalledOnce();
});

test('a function that throws runs once, and its error goes to the caller and the event', () => {
  const events = [];
  const manager = new PerfManager({ perfEvent: (event) => events.push(event) });
  const error = new Error('boom');
  const action = vi.fn(() => {
    throw error;
  });
  expect(() => doPerf(manager, () => 'fails', action)).toThrow(error);
  doPerf(
    manager,
    () => 'next',
    () => {},
  );
  expect(action).toHaveBeenCalledOnce();
  expect(events[0].getCtx('exception')).toBe(error);
  expect(events[1].isChildEvt()).toBe(false);
});

test.for(['create', 'fire', 'getCtx', 'setCtx'])(
  'a manager whose %s throws does not disturb the code',
  (method) => {
    const manager = new PerfManager();
    manager[method] = () => {
      throw new Error('boom');
    };
    const action = vi.fn(() => 'result');
    expect(doPerf(manager, () => 'name', action)).toBe('result');
    expect(action).toHaveBeenCalledOnce();
  },
);

test('the hot paths are measured, listeners get roots only, and no perf event is sent', async ({
  load,
  server,
}) => {
  const appInsights = load({ enablePerfMgr: true });
  const events = listenTo(appInsights);
  appInsights.trackEvent({ name: 'e' });
  await appInsights.flush();

  expect(events.map(({ name }) => name)).toEqual(['AppInsightsCore:track', 'AISKU.flush']);
  expect(events[0].payload.item.baseData.name).toBe('e');
  expect(events.flatMap(namesIn)).toEqual(
    expect.arrayContaining([
      'AppInsightsPropertiesPlugin:processTelemetry',
      'TelemetryInitializerPlugin:processTelemetry',
      'AppInsightsChannelPlugin:processTelemetry',
      'AppInsightsChannelPlugin:encode',
      'AppInsightsChannelPlugin:send',
    ]),
  );
  expect(server.envelopes).toHaveLength(1);
});

test('perfEvtsSendAll gives every event, innermost first, and both keys work at run time', async ({
  load,
}) => {
  const appInsights = load();
  const events = listenTo(appInsights);
  const nest = () =>
    doPerf(
      appInsights,
      () => 'outer',
      () =>
        doPerf(
          appInsights,
          () => 'inner',
          () => {},
        ),
    );
  appInsights.updateCfg({ enablePerfMgr: true, perfEvtsSendAll: true });
  nest();
  appInsights.updateCfg({ enablePerfMgr: false });
  nest();
  await sleep(5);
  expect(events.map(({ name }) => name).filter((name) => !name.endsWith(':update'))).toEqual([
    'inner',
    'outer',
  ]);
});

test('the app’s own manager needs no config, may skip sources, and can come from createPerfMgr', ({
  load,
}) => {
  const fired = [];
  class Picky extends PerfManager {
    create = (source, ...rest) =>
      /^A(ISKU|ppInsightsCore)/.test(source) ? super.create(source, ...rest) : null;
    fire = (event) => fired.push(event.name);
  }
  const appInsights = load({}, false);
  appInsights.setPerfMgr(new Picky());
  appInsights.loadAppInsights().trackEvent({ name: 'e' });
  expect(fired).toEqual(['AISKU.loadAppInsights', 'AppInsightsCore:track']);
  expect(load({ enablePerfMgr: true, createPerfMgr: () => new Picky() }).getPerfMgr()).toBeInstanceOf(Picky);
});
