import { describeError } from '../../core/observers/diagnostics.js';
import { attempt } from '../../platform/guard.js';
import { ApplicationInsights, type Snippet } from '../application-insights.js';
import { playQueue } from './play-queue.js';

/** What a loader snippet, ours or that of the Application Insights SDK, has put on `window`. */
interface Stub extends Snippet {
  initialize?: unknown;
  core?: unknown;
  /** Our loader listens for errors until this is called. */
  stopListening?(): void;
}

/** The page holds on to the stub, and its queued calls look their methods up on it, so it must become the SDK. */
function exposeOn(stub: Stub, instance: ApplicationInsights): void {
  const members = instance as unknown as Record<string, unknown>;
  const exposed = stub as unknown as Record<string, unknown>;
  for (let owner: object = instance; owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const member = members[name];
      if (name !== 'constructor' && member !== stub)
        exposed[name] = typeof member === 'function' ? member.bind(instance) : member;
    }
  }
}

/** Turns the page's stub, if it has one, into a loaded SDK, and makes the calls that it has queued. */
export function adoptStub(globals: Record<string, unknown>, script: HTMLScriptElement | undefined): void {
  const name = script?.getAttribute('data-ai-name') || globals.appInsightsSDK || 'appInsights';
  const stub = globals[name as string] as Stub | undefined;
  if (!stub?.initialize || stub.core || stub.version! < 2) return;

  const instance = new ApplicationInsights(stub);
  const { core } = instance;
  Object.assign(instance.context.internal, { snippetVer: stub.sv, sdkSrc: script?.src });
  exposeOn(stub, instance);
  stub.stopListening?.();
  // No code of the page is there to catch a mistake in the set-up.
  attempt(
    (error) => core.logger.errorToConsole?.(describeError(error)),
    () => instance.loadAppInsights(),
  );

  playQueue(instance, stub.queue ?? []);
  delete stub.queue;
}
