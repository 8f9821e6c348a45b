import { DiagnosticCode } from '../../core/enums.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { registry } from '../../platform/registry.js';
import { keysOf } from '../../platform/values.js';
import { fold } from '../../platform/fold.js';
import type { DeliveryHost } from './types.js';

export const DATABASE_NAME = 'spanlight-offline';

/** What comes before a destination's key, in the format that is written and in the one before it. */
export const ENTRY_PREFIX = 'spanlight:2:';
const FIRST_ENTRY_PREFIX = 'spanlight:1:';

/** `sessionStorage`, or the app's stand-in for it. No method throws. @local */
export interface TextStorage {
  /** The names of the entries that may exist. */
  names(): string[];
  read(name: string): string | null | undefined;
  /** Says whether it worked. Empty text deletes the entry. */
  write(name: string, text: string): boolean;
}

function webStorage(kind: 'sessionStorage' | 'localStorage'): TextStorage | undefined {
  const storage = hasDocument() ? optionalGlobal(kind) : undefined;
  return (
    storage && {
      names: () => attempt(ignore, () => Object.keys(storage)) ?? [],
      read: (name) => attempt(ignore, () => storage.getItem(name)),
      write: (name, text) =>
        !!attempt(ignore, () => {
          if (text) storage.setItem(name, text);
          else storage.removeItem(name);
          return true;
        }),
    }
  );
}

function appStorage({ parts, setting }: DeliveryHost): TextStorage | undefined {
  const own = setting('bufferOverride') || undefined;
  const { logger } = parts.diagnostics;
  return (
    own && {
      // It cannot be listed, so these are the names that this page knows of, and those of a second instance.
      names: () =>
        fold(
          keysOf(registry().storageKeys),
          (names, key) =>
            names.concat(FIRST_ENTRY_PREFIX + key, ENTRY_PREFIX + key, ENTRY_PREFIX + key + '+'),
          [] as string[],
        ),
      read: (name) => attempt(ignore, () => own.getItem(logger, name)),
      write: (name, text) => !!attempt(ignore, () => own.setItem(logger, name, text) !== false),
    }
  );
}

/** The storage that the config allows for the default store, if any. */
export function textStorage(host: DeliveryHost): TextStorage | undefined {
  if (!host.setting('enableSessionStorageBuffer')) return undefined;
  return (
    appStorage(host) || (host.setting('isStorageUseDisabled') ? undefined : webStorage('sessionStorage'))
  );
}

/** Deletes the telemetry that any instance has stored for any destination, whatever this one's config is. */
export function purgeStorage(host: DeliveryHost): void {
  for (const storage of [webStorage('sessionStorage'), webStorage('localStorage'), appStorage(host)]) {
    for (const name of storage?.names() ?? [])
      if (/^spanlight:(offline:)?\d+:/.test(name) && storage!.read(name)) storage!.write(name, '');
  }
  attempt(ignore, () => indexedDB.deleteDatabase(DATABASE_NAME));
}

export function reportDamage({ parts }: DeliveryHost): void {
  parts.diagnostics.warn(DiagnosticCode.StorageFailed, 'Stored telemetry is damaged, and is skipped.');
}
