import { expect } from 'vitest';

export const ENTRIES = ['spanlight', 'spanlight/browser-events'];

/** Options for `servePage` that add the plugin. `options` is script text. */
export function withEvents(page = {}, options = '') {
  const setup = `config.extensions = [new Spanlight.BrowserEventsPlugin(${options})]; ${page.setup ?? ''}`;
  return { entries: ENTRIES, body: '<h1>Shop</h1>', ...page, setup };
}

/** The events `browser.<kind>` that have arrived, each with its properties and measurements as one object. */
export function eventsOf(server, kind) {
  return server
    .dataOf('Event')
    .filter(({ name }) => name === `browser.${kind}`)
    .map(({ properties, measurements }) => ({ ...properties, ...measurements }));
}

export const flush = (page) => page.evaluate(() => appInsights.flush());

/** Flushes until what `read` gives passes the matcher. */
export const flushed = (page, read) => expect.poll(() => flush(page).then(read));

export const diagnosticsIn = (page) =>
  page.evaluate(() => appInsights.core.logger.history.map(({ message }) => message));

/** A listener, as script text, that holds the main thread. */
export const BUSY =
  'function busy() { const end = performance.now() + 120; while (performance.now() < end); }';

/** Resolves once the browser has listed an entry of this type, which is of at least `duration`. */
export const entryOf = (page, type, duration = 0) =>
  page.evaluate(
    ([type, duration]) =>
      new Promise((resolve) => {
        new PerformanceObserver((list) => {
          const entry = list.getEntries().findLast((one) => one.duration >= duration);
          if (entry) resolve(JSON.parse(JSON.stringify(entry)));
        }).observe({ type, buffered: true });
      }),
    [type, duration],
  );
