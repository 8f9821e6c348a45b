import dynamicProto from '@microsoft/dynamicproto-js';
import { AppInsightsCore, BaseTelemetryPlugin, DiagnosticCode } from 'spanlight';
import { expect, vi } from 'vitest';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';

function plugin(identifier, priority, log, members) {
  return {
    identifier,
    priority,
    initialize: () => log.push(`start ${identifier}`),
    processTelemetry(item, context) {
      log.push(identifier);
      context.processNext(item);
    },
    ...members,
  };
}

const boom = () => {
  throw new Error('boom');
};

test('channels start first, and items flow by ascending priority, past the sender', ({ load }) => {
  const log = [];
  load({
    extensions: [plugin('late', 300, log), plugin('early', 10, log)],
    channels: [[plugin('channel', 2000, log)]],
  }).trackEvent({ name: 'e' });
  expect(log).toEqual(['start channel', 'start early', 'start late', 'early', 'late', 'channel']);
});

test('a plugin may drop, delay or split an item, or forward it through setNextPlugin', async ({
  load,
  server,
}) => {
  let release, next;
  const appInsights = load({
    extensions: [
      plugin('router', 10, [], {
        processTelemetry(item, context) {
          const { name } = item.baseData;
          if (name === 'late') release = () => context.processNext(item);
          if (name === 'twice') [1, 2].forEach(() => context.processNext({ ...item }));
        },
      }),
      plugin('legacy', 20, [], {
        setNextPlugin: (link) => (next = link),
        processTelemetry: (item) => next.processTelemetry(item),
      }),
    ],
  });
  for (const name of ['dropped', 'late', 'twice']) appInsights.trackEvent({ name });
  release();
  await appInsights.flush();
  expect(server.dataOf('Event').map(({ name }) => name)).toEqual(['twice', 'twice', 'late']);
});

test('plugins that throw are reported and skipped, and the item is sent once', async ({ load, server }) => {
  const after = (item, context) => boom(context.processNext(item));
  const appInsights = load({
    extensions: [
      plugin('A', 10, [], { initialize: boom }),
      plugin('B', 20, [], { processTelemetry: boom, update: boom, teardown: boom }),
      plugin('C', 30, [], { processTelemetry: after }),
      class {},
    ],
  });
  appInsights.trackEvent({ name: 'once' });
  appInsights.updateCfg({});
  await appInsights.unload();
  expect(server.dataOf('Event')).toHaveLength(1);
  expect(diagnosticsOf(appInsights)).toEqual([
    expect.stringMatching(/no initialize method/),
    ...['A.initialize', 'B.processTelemetry', 'C.processTelemetry', 'B.update', 'B.teardown'].map(
      (what) => `${what} failed: boom`,
    ),
  ]);
  expect(server.dataOf('Message')[0].message).toBe(
    `AI (Internal): ${DiagnosticCode.PluginFailed} message:"A.initialize failed: boom"`,
  );
});

test('plugins are added, disabled, replaced and removed at run time, and the others hear of it', ({
  load,
}) => {
  const log = [];
  const update = vi.fn();
  const teardown = vi.fn();
  const done = vi.fn();
  const appInsights = load({ extensions: [plugin('watcher', 10, [], { update })] });

  appInsights.addPlugin(plugin('mine', 20, log, { teardown }), false, true, done);
  appInsights.addPlugin(plugin('mine', 20, log), false, true, done);
  appInsights.trackEvent({ name: 'seen' });
  appInsights.getPlugin('mine').setEnabled(false);
  appInsights.trackEvent({ name: 'unseen' });
  expect(log).toEqual(['start mine', 'mine']);
  expect(appInsights.getPlugin('mine').isEnabled()).toBe(false);

  appInsights.addPlugin(plugin('mine', 20, log, { teardown }), true, true, done);
  appInsights.getPlugin('mine').remove(true, done);
  expect(appInsights.getPlugin('mine')).toBeNull();
  expect(done.mock.calls.flat()).toEqual([true, false, true, true]);
  expect(teardown.mock.calls.map(([, state]) => state.reason)).toEqual([2, 1]);
  expect(update.mock.calls.map(([, state]) => state.reason)).toEqual([16, 32, 16, 32]);
});

test('update is given the old and the new config', ({ load }) => {
  const update = vi.fn();
  load({ extensions: [plugin('mine', 10, [], { update })] }).updateCfg({ maxRetryCnt: 1 });
  expect(update.mock.calls[0][1]).toMatchObject({
    reason: 1,
    cfg: { maxRetryCnt: 1 },
    oldCfg: { maxRetryCnt: 10 },
    newConfig: { maxRetryCnt: 1 },
  });
});

test('unload flushes, waits for a plugin that asks for time, and gives up on one that never answers', async ({
  load,
  server,
}) => {
  const log = [];
  const slow = (context, state) => !!setTimeout(() => context.processNext(state, log.push('slow')), 10);
  const appInsights = load({
    extensions: [
      plugin('slow', 10, [], { teardown: slow }),
      plugin('stuck', 20, [], { teardown: () => !!log.push('stuck') }),
    ],
  });
  appInsights.addUnloadCb(() => log.push('callback'));
  appInsights.trackEvent({ name: 'last' });
  expect(await appInsights.unload(true, undefined, 1500)).toEqual({
    reason: 50,
    isAsync: true,
    flushComplete: true,
  });
  expect(log).toEqual(['slow', 'stuck', 'callback']);

  appInsights.trackEvent({ name: 'too late' });
  expect(server.envelopes).toHaveLength(1);
  expect(appInsights.getStats()).toEqual({ tracked: 2, sent: 1, held: 0, dropped: { Unloaded: 1 } });
});

test('a synchronous unload still sends, and the instance can be loaded again', async ({ load, server }) => {
  const appInsights = load({ maxBatchSizeInBytes: 2000 });
  for (let index = 0; index < 20; index++) appInsights.trackEvent({ name: 'before' });
  appInsights.unload(false);
  expect(appInsights.core.isInitialized()).toBe(false);
  appInsights.loadAppInsights().trackEvent({ name: 'after' });
  await appInsights.flush();
  await expect.poll(() => server.envelopes).toHaveLength(21);
});

test('calls before loading are queued, with the time and the parent that they had', async ({
  load,
  server,
}) => {
  const appInsights = load({}, false);
  const log = [];
  const eventsSent = vi.fn();
  appInsights.core.addNotificationListener({ eventsSent });
  appInsights.addPlugin(plugin('early', 10, log));
  appInsights.addTelemetryInitializer((item) => void (item.data.seen = 'yes'));
  const event = { name: 'inside' };
  appInsights.startActiveSpan('early span', () => appInsights.trackEvent(event));
  event.name = 'changed later';
  const before = Date.now();
  await new Promise((resolve) => setTimeout(resolve, 20));

  await appInsights.loadAppInsights().flush();
  expect(server.named('inside').tags['ai.operation.parentId']).toBe(
    server.named('early span').data.baseData.id,
  );
  expect(server.named('inside').data.baseData.properties).toEqual({ seen: 'yes' });
  expect(Date.parse(server.named('inside').time)).toBeLessThanOrEqual(before);
  expect(eventsSent.mock.calls[0][0]).toHaveLength(2);
  expect(log).toEqual(['start early', 'early', 'early']);
});

test('initializers change, drop and tag items, and one that throws drops nothing', async ({
  load,
  server,
}) => {
  const appInsights = load();
  const properties = Object.freeze({ a: 'b' });
  appInsights.addTelemetryInitializer(boom);
  appInsights.addTelemetryInitializer(() => false).remove();
  appInsights.addTelemetryInitializer((item) => {
    if (item.baseType !== 'EventData') return false;
    item.tags['ai.cloud.role'] = 'web';
    item.tags.push({ 'ai.operation.name': 'pushed' });
    item.baseData.properties.c = 'd';
    return item.baseData.name !== 'dropped';
  });
  for (const name of ['kept', 'dropped']) appInsights.trackEvent({ name, properties });
  await appInsights.flush();
  expect(server.envelopes).toMatchObject([
    {
      tags: { 'ai.cloud.role': 'web', 'ai.operation.name': 'pushed' },
      data: { baseData: { name: 'kept', properties: { a: 'b', c: 'd' } } },
    },
  ]);
});

test('an initializer that tracks for every item does not loop for ever', ({ load }) => {
  const appInsights = load();
  appInsights.addTelemetryInitializer(() => appInsights.trackTrace({ message: 'again' }));
  appInsights.trackEvent({ name: 'first' });
  expect(appInsights.getStats()).toMatchObject({ held: 8, dropped: { RateLimited: 1 } });
});

test('BaseTelemetryPlugin serves classes and dynamicProto subclasses', async ({ load, server }) => {
  const log = [];
  class Modern extends BaseTelemetryPlugin {
    identifier = 'Modern';
    priority = 10;
    initialize(...args) {
      super.initialize(...args);
      this._addHook({ rm: () => log.push('hook') });
    }
    processTelemetry(item, context) {
      item.data.level = context.getExtCfg('Modern', { level: 'default' }).level;
      this.processNext(item);
    }
    _doTeardown(context, state, done) {
      return !!setTimeout(done, 1);
    }
  }
  class Dynamic extends BaseTelemetryPlugin {
    identifier = 'Dynamic';
    priority = 20;
    constructor() {
      super();
      dynamicProto(Dynamic, this, (self, base) => {
        self.initialize = (...args) => log.push('dynamic', base.initialize(...args) ?? self.isInitialized());
        self.processTelemetry = (item, context) => self.processNext(item, context);
      });
    }
  }
  const appInsights = load({ extensions: [new Modern(), new Dynamic()] });
  appInsights.trackEvent({ name: 'e' });
  await appInsights.unload();
  expect(server.dataOf('Event')[0].properties).toEqual({ level: 'default' });
  expect(log).toEqual(['dynamic', true, 'hook']);
});

test('a bare core needs a key and a channel, and has no spans', () => {
  const log = [];
  const channel = plugin('channel', 1001, log);
  expect(() => new AppInsightsCore().initialize({ instrumentationKey: IKEY }, [])).toThrow(/No channel/);
  expect(() => new AppInsightsCore().initialize({}, [channel])).toThrow(/Set connectionString/);

  const core = new AppInsightsCore();
  core.initialize({ instrumentationKey: IKEY }, [channel]);
  core.track({ name: 'raw' });
  expect(log).toEqual(['start channel', 'channel']);
  expect(core.getChannels()).toEqual([channel]);
  expect(core.startSpan('none')).toBeNull();
  expect(core.startActiveSpan('none', (span) => span.setAttribute('a', 1).isRecording())).toBe(false);
});

test('a listener that throws does not keep the others from hearing', async ({ load }) => {
  const appInsights = load();
  const listener = { eventsSent: vi.fn(), eventsSendRequest: vi.fn(), diagnostic: vi.fn(), unload: vi.fn() };
  appInsights.core.addNotificationListener({ eventsSent: boom });
  appInsights.core.addNotificationListener(listener);
  appInsights.trackEvent({ name: 'e' });
  await appInsights.unload();
  expect(listener.eventsSent.mock.calls[0][0]).toMatchObject([
    { name: 'Microsoft.ApplicationInsights.{0}.Event', baseType: 'EventData' },
  ]);
  expect(listener.eventsSendRequest).toHaveBeenCalledWith(6, true);
  expect(listener.diagnostic).toHaveBeenCalledWith({
    severity: 1,
    code: 202,
    message: 'A callback failed: boom',
  });
  expect(listener.unload).toHaveBeenCalledOnce();
});

test('diagnostics are limited, printed by level, and thrown under enableDebug', ({ load }) => {
  using warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const appInsights = load({ loggingLevelConsole: 2, maxMessageLimit: 2 });
  for (const name of ['a', 'a', 'b', 'c']) appInsights.stopTrackEvent(name);
  expect(warn.mock.calls.flat()).toEqual(
    ['a', 'b'].map(
      (name) => `Spanlight 204: stopTrackEvent("${name}") has no startTrackEvent, and is ignored.`,
    ),
  );

  appInsights.config.enableDebug = true;
  const initializer = appInsights.addTelemetryInitializer(boom);
  expect(() => appInsights.trackEvent({ name: 'e' })).toThrow(/boom/);
  initializer.remove();
});
