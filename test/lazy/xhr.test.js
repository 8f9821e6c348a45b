/* global telemetry, proceed, replace, sending, before, now */
import { describe, expect, vi } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { idOf, namesOf, parentOf, test } from './pages.js';

const outcomesOf = (server) =>
  server.dataOf('RemoteDependency').map(({ name, resultCode }) => `${name} ${resultCode}`);

/** Holds the module up after it has loaded its instance, until `proceed()`. */
const holdModule = () => (window.wait = new Promise((resolve) => (window.proceed = resolve)));

describe.for(ENGINES)('an XHR that was opened before the SDK in %s', (engine) => {
  test('is tracked once, whenever it is sent', async ({ visit, server }) => {
    const tab = await visit(engine, { setUp: holdModule });
    await tab.evaluate(async () => {
      const open = (name) => {
        const xhr = new XMLHttpRequest();
        telemetry.startActiveSpan(name, () => xhr.open('POST', `/api/200?${name}`));
        return () => new Promise((resolve) => ((xhr.onloadend = () => setTimeout(resolve)), xhr.send()));
      };
      const [sendMeanwhile, sendAfterwards] = [open('meanwhile'), open('afterwards')];
      telemetry.load();
      while (!window.proceed) await new Promise((resolve) => setTimeout(resolve, 10));
      await sendMeanwhile();
      const sendKnown = open('known');
      proceed();
      await telemetry.load();
      await sendAfterwards();
      await sendKnown();
      await open('late')();
      await telemetry.flush();
    });
    expect(server.envelopes).toHaveLength(8);
    for (const name of ['meanwhile', 'afterwards', 'known', 'late']) {
      const request = server.named(`POST /api/200?${name}`);
      const { traceparent } = server.requests.find(({ url }) => url.endsWith(name)).headers;
      // What the instance begins while its module is still running may lack an early parent.
      if (name !== 'known') expect(parentOf(request), name).toBe(idOf(server.named(name)));
      expect(idOf(request)).toContain(/^00-(\w+)-(\w+)-01$/.exec(traceparent).slice(1).join('.'));
    }
  });

  test.for([
    [{ disableCorrelationHeaders: true }, ['POST /api/200']],
    [{ disableAjaxTracking: true }, []],
  ])('and is sent after it obeys %j', async ([config, names], { visit, server }) => {
    const tab = await visit(engine, { config });
    await tab.evaluate(async () => {
      const xhr = new XMLHttpRequest();
      xhr.open('POST', '/api/200');
      await telemetry.load();
      await new Promise((resolve) => ((xhr.onloadend = () => setTimeout(resolve)), xhr.send()));
      await telemetry.flush();
    });
    expect(namesOf(server)).toEqual(names);
    expect(server.requests[0].headers).not.toHaveProperty('traceparent');
  });

  test('keeps its outcome when the app reuses it', async ({ visit, server }) => {
    const held = [];
    server.serve('/poll', (_, response) => held.push(response));
    const tab = await visit(engine);
    await tab.evaluate(async () => {
      const poll = (name, onload) => {
        const xhr = Object.assign(new XMLHttpRequest(), { onload });
        xhr.open('GET', `/poll?${name}`);
        xhr.send();
        return xhr;
      };
      const reuse = (xhr, url) =>
        new Promise((resolve) => {
          xhr.onload = () => setTimeout(resolve);
          xhr.open('GET', url);
          xhr.send();
        });
      window.sending = Promise.all([
        new Promise((resolve) => poll('renewed', ({ target }) => resolve(reuse(target, '/api/500')))),
        new Promise((resolve) => poll('cleared', ({ target }) => resolve(target.abort()))),
      ]);
      const replaced = poll('replaced');
      await telemetry.load();
      window.replace = () => reuse(replaced, '/api/404');
    });
    await vi.waitFor(() => expect(held).toHaveLength(3), 20_000);
    await tab.evaluate(() => replace());
    for (const response of held) response.end();
    await tab.evaluate(() => sending.then(() => telemetry.flush()));
    expect(outcomesOf(server).sort()).toEqual([
      'GET /api/404 404',
      'GET /api/500 500',
      'GET /poll?cleared 200',
      'GET /poll?renewed 200',
      'GET /poll?replaced 0',
    ]);
  });

  test('leaves no hook where the config wants none', async ({ visit }) => {
    const head = '<script>var now = () => XMLHttpRequest.prototype.abort, before = now();</script>';
    const tab = await visit(engine, { head, config: { disableAjaxTracking: true } });
    expect(await tab.evaluate(() => telemetry.load().then(() => now() === before))).toBe(true);
  });
});
