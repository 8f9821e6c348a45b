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
    Number.isFinite(value.time)
  );
}

/** The happenings of one page. A damaged line is skipped, and `onDamage` hears of it. */
export function parsePage(text: string, onDamage: () => void): Happening[] {
  // An error that left a span and then went uncaught is tracked once only if it is one object again.
  const errors = new Map<string, unknown>();
  const revive = (_key: string, value: unknown): unknown => {
    if (!isObject(value) || typeof value.stack !== 'string') return value;
    const key = value.message + value.stack;
    return errors.get(key) ?? errors.set(key, value).get(key);
  };
  const lines = text.split('\n').filter(Boolean);
  const happenings = lines
    .map((line) => attempt(ignore, (): unknown => JSON.parse(line, revive)))
    .filter(isHappening);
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
