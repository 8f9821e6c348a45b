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

/**
 * Resolves once the browser has listed an entry of this type, with this name and of at least this duration. Name an
 * `event`: on a busy machine, the hover before a click is slow too.
 */
export const entryOf = (page, type, { name, duration = 0 } = {}) =>
  page.evaluate(
    ([type, name, duration]) =>
      new Promise((resolve) => {
        const matches = (entry) => (!name || entry.name === name) && entry.duration >= duration;
        new PerformanceObserver((list) => {
          const entry = list.getEntries().findLast(matches);
          if (entry) resolve(JSON.parse(JSON.stringify(entry)));
        }).observe({ type, buffered: true });
      }),
    [type, name, duration],
  );
