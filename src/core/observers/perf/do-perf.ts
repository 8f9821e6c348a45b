import { attempt, ignore, type Report } from '../../../platform/guard.js';
import type { IPerfEvent, IPerfManager, IPerfManagerProvider } from './types.js';

/** The key under which a manager holds the running event. Official plugins nest under the same one. */
const RUNNING_EVENT = 'CoreUtils.doPerf';

/** A core, or its observers, also know where the faults of a manager are reported. @local */
interface Provider extends IPerfManagerProvider {
  report?: Report;
  parts?: { observers: { report: Report } };
}

/**
 * Runs `action` and returns its result, measuring it if `source` has a perf manager. Without one,
 * neither `getName` nor `details` is called.
 */
export function doPerf<T>(
  source: IPerfManagerProvider | IPerfManager | null | undefined,
  getName: () => string,
  action: (event?: IPerfEvent) => T,
  details?: () => unknown,
  isAsync = true,
): T {
  const provider = source as Provider | undefined;
  const manager = provider?.getPerfMgr ? provider.getPerfMgr() : (source as IPerfManager | undefined);
  if (!manager) return action();
  const report = (provider!.parts?.observers ?? provider!).report ?? ignore;
  return measure(manager, getName, action, details, isAsync, report);
}

/** Whatever the manager does, `action` runs exactly once and its outcome is the caller's. */
function measure<T>(
  manager: IPerfManager,
  getName: () => string,
  action: (event?: IPerfEvent) => T,
  details: (() => unknown) | undefined,
  isAsync: boolean,
  report: Report,
): T {
  let parent: IPerfEvent | undefined;
  const event = attempt(report, () => {
    const created = manager.create(getName(), details, isAsync);
    if (!created) return undefined;
    parent = manager.getCtx(RUNNING_EVENT);
    if (parent) {
      created.setCtx?.('parent', parent);
      const siblings: IPerfEvent[] = parent.getCtx?.('childEvts') ?? [];
      siblings.push(created);
      parent.setCtx?.('childEvts', siblings);
    }
    manager.setCtx(RUNNING_EVENT, created);
    return created;
  });
  if (!event) return action();

  try {
    return action(event);
  } catch (error) {
    attempt(report, () => event.setCtx?.('exception', error));
    throw error;
  } finally {
    attempt(report, () => {
      manager.setCtx(RUNNING_EVENT, parent);
      manager.fire(event);
    });
  }
}
