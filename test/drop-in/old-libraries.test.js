import { expect } from 'vitest';
import { toJson } from '../../src/platform/json.ts';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

/** What Prototype.js and MooTools do to a page. */
const CHANGES = `
  for (const type of [Array, String, Number, Date]) type.prototype.toJSON = () => '"wrong"';
  Array.prototype.reduce = function () { return this.length > 1 ? this : this[0]; };
  Array.from = (list) => [].slice.call(list);`;

test.for(
  [CHANGES, `${CHANGES} Object.prototype.toJSON = () => 'wrong';`].map((changes, index) => [index, changes]),
)(
  'replaced built-ins (set %i) change neither protocol, nor what is stored',
  async ([, changes], { open, server }) => {
    const page = await open({
      entries: ['spanlight', 'spanlight/otlp'],
      head: `<script>${changes}</script>`,
      config: { disablePageUnloadEvents: ['pagehide', 'visibilitychange', 'beforeunload', 'unload'] },
      setup: `
        config.channels = [[new Spanlight.OtlpChannel({ url: '${server.url}' })]];
        setTimeout(() => {
          if (location.hash) return appInsights.flush();
          appInsights.trackException({ exception: new Error('e') });
          appInsights.trackMetric({ name: 'm', average: 1 });
          appInsights.trackEvent({ name: 'n', properties: { list: [1, 'a'], date: new Date(0), own: { toJSON: () => 'mine' } } });
          appInsights.startSpan('s', { attributes: { list: [1, 2] } }).end();
          location.hash = 'again';
          location.reload();
        })`,
    });
    await expect
      .poll(() => [server.envelopes.length, ...Object.values(server.otlp).map(({ length }) => length)])
      .toEqual([4, 1, 1, 1]);
    expect(server.named('n').data.baseData.properties).toEqual({
      list: '[1,"a"]',
      date: '1970-01-01T00:00:00.000Z',
      own: 'mine',
    });
    expect(server.dataOf('Metric')[0].metrics).toMatchObject([{ name: 'm', value: 1 }]);
    expect(server.otlp.traces[0].resourceSpans[0].scopeSpans[0].spans).toMatchObject([{ name: 's' }]);
    expect(server.posts.map(({ body }) => body).join()).not.toContain('wrong');
    expect([server.rejected, page.errors]).toEqual([[], []]);
  },
);

test('toJson writes what JSON.stringify would, had arrays no toJSON', () => {
  const random = seeded(14);
  const valueOf = (depth) => {
    if (!depth || random.chance(0.3))
      return random.pick([null, undefined, NaN, 0, 1e21, false, '', 'a"\n\ud800']);
    const list = random.list(random.int(4), () => valueOf(depth - 1));
    return random.chance(0.5) ? list : Object.fromEntries(list.map((value, index) => [`k"${index}`, value]));
  };
  const values = random.list(500, () => [valueOf(4)]);
  Array.prototype.toJSON = () => 'wrong';
  let written;
  try {
    written = values.map((value) => toJson(value));
  } finally {
    delete Array.prototype.toJSON;
  }
  expect(written).toEqual(values.map((value) => JSON.stringify(value)));
});
