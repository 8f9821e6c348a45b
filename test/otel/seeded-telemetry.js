import { createLoggerProvider } from 'spanlight/logs';
import { createMeterProvider } from 'spanlight/metrics';
import { seeded } from '../support/random.js';

// The edges of each varint length and of each type.
const INTEGERS = [
  0,
  1,
  -1,
  127,
  128,
  16383,
  16384,
  2 ** 28 - 1,
  2 ** 28,
  2 ** 31,
  -(2 ** 31),
  2 ** 32,
  2 ** 53 - 1,
  1 - 2 ** 53,
];
const DOUBLES = [0.1, -2.5, 2 ** 53, 1e300, 5e-324, NaN, Infinity, -Infinity];
const LETTERS = ['a', 'Z', ' ', '"', '\\', '\n', '\0', 'é', '€', '😀', '\ud800', '\ufeff'];

/** Tracks `rounds` of spans, logs, events and metrics, with every type of value. */
export function trackSeeded(app, seed, rounds) {
  const { chance, int, list, pick, text: textOf } = seeded(seed);
  const text = () => textOf(chance(0.01) ? 9000 : pick([0, 1, 5, 43, 127, 128]), LETTERS);
  const value = (depth) =>
    pick([
      text,
      () => chance(0.5),
      () => pick(INTEGERS),
      () => pick(DOUBLES),
      () => Uint8Array.from(list(pick([0, 1, 2, 200]), () => int(256))),
      ...(depth
        ? [() => list(int(4), () => (chance(0.1) ? null : value(depth - 1))), () => values(depth - 1)]
        : []),
    ])();
  const values = (depth = 2) => Object.fromEntries(list(int(4), (index) => [index + text(), value(depth)]));
  const id = (digits) => 'f' + textOf(digits - 1, '0123456789abcdef');

  const scope = ['scope', '1.0', { schemaUrl: 'https://s.test/1' }];
  const logger = createLoggerProvider(app).getLogger(...scope);
  const meter = createMeterProvider(app).getMeter(...scope);
  for (let round = 0; round < rounds; round++) {
    const links = list(int(2), () => ({
      context: { traceId: id(32), spanId: id(16), traceFlags: int(2), isRemote: chance(0.5) },
      attributes: values(),
    }));
    app.startActiveSpan(text(), { kind: int(5), attributes: values(), links }, (span) => {
      span.addEvent(text(), values()).setStatus({ code: int(3), message: text() });
      logger.emit({
        body: value(2),
        attributes: values(),
        severityNumber: 1 + int(24),
        severityText: text(),
      });
      app.trackEvent({ name: `event${text()}`, properties: values() });
      app.trackMetric({
        name: `gauge${round}`,
        average: pick([0, -1.5, 7]),
        sampleCount: pick([undefined, 3]),
      });
      meter
        .createUpDownCounter(`sum${round}`, { valueType: int(2), unit: 'ms' })
        .add(pick(INTEGERS), { round });
      meter.createHistogram(`histogram${round}`, { description: text() }).record(int(20000) / 2);
    });
  }
}
