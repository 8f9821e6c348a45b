import { DiagnosticCode } from '../../core/enums.js';
import type { Diagnostics } from '../../core/observers/diagnostics.js';
import { attempt, ignore } from '../../platform/guard.js';
import { isObject } from '../../platform/values.js';
import type { Happening } from './happening.js';
import { storedPages } from './keep.js';

function isHappening(value: unknown): value is Happening {
  return (
    isObject(value) &&
    typeof value.type === 'string' &&
    Array.isArray(value.args) &&
    isObject(value.page) &&
    typeof value.page.traceId === 'string' &&
    Number.isFinite(value.time)
  );
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** The methods of a span that take a time after this many other arguments. */
const TIME_POSITIONS = new Map([
  ['end', 0],
  ['addEvent', 1],
  ['recordException', 1],
]);

const asDate = (value: unknown): unknown =>
  typeof value === 'string' && ISO_TIME.test(value) ? new Date(value) : value;

/** JSON has made text of the dates that the app gave as times. */
function reviveTimes({ type, args }: Happening): void {
  for (const [index, arg] of args.entries()) {
    if (index >= (TIME_POSITIONS.get(type) ?? Infinity)) args[index] = asDate(arg);
    else if (
      isObject(arg) &&
      index === (type === 'span' ? 1 : 0) &&
      arg.startTime &&
      !TIME_POSITIONS.has(type)
    )
      arg.startTime = asDate(arg.startTime);
  }
}

/** The happenings of one page. A damaged line is skipped, and `onDamage` hears of it. */
export function parsePage(text: string, onDamage: () => void): Happening[] {
  // An error that left a span and then went uncaught is tracked once only if it is one object again.
  const errors = new Map<string, unknown>();
  const revive = (_key: string, value: unknown): unknown => {
    if (!isObject(value) || typeof value.stack !== 'string') return value;
    const key = JSON.stringify(value);
    return errors.get(key) ?? errors.set(key, value).get(key);
  };
  const lines = text.split('\n').filter(Boolean);
  const happenings = lines
    .map((line) => attempt(ignore, (): unknown => JSON.parse(line, revive)))
    .filter(isHappening);
  happenings.forEach(reviveTimes);
  if (happenings.length < lines.length) onDamage();
  return happenings;
}

/** Takes what earlier pages in this tab have left out of storage, oldest first. */
export function takeStoredPages(diagnostics: Diagnostics): Happening[][] {
  const onDamage = (): void =>
    diagnostics.warn(DiagnosticCode.StorageFailed, 'Stored telemetry is damaged, and is skipped.');
  return (attempt(ignore, storedPages) ?? []).sort().map((name) => {
    const text = sessionStorage.getItem(name) ?? '';
    sessionStorage.removeItem(name);
    return parsePage(text, onDamage);
  });
}
