import type { Needs } from '../../core/parts.js';
import type { ConsentMark } from '../../core/pipeline/consent.js';
import { Callbacks } from '../../platform/callbacks.js';
import { attempt, type Stop, stopAll } from '../../platform/guard.js';
import { installHooks } from '../../platform/patch.js';
import { watchHistory } from './history.js';
import type { IRouteReport } from './reports.js';

type RouteParts = Needs<'diagnostics' | 'consent'>;

/** The last change of the route. @local */
export interface RouteChange {
  /** The Navigation API's word for it, such as `push`, if that is known. */
  kind?: string;
  url: string;
  /** Empty if consent was denied while the page was there. */
  previousUrl: string;
  /** Set if a router has reported the change. */
  report?: IRouteReport;
}

/** The current route of one instance. The browser's history tells it, or else a router; collectors listen. */
export class CurrentRoute implements RouteChange {
  kind?: string = 'push';
  url!: string;
  previousUrl!: string;
  /** The last report of a router. While there is one, a change of the history alone is no route change. */
  report?: IRouteReport;
  private readonly listeners = new Callbacks<(change: RouteChange) => void>();
  private arrival?: ConsentMark;
  private stopWatching?: Stop;

  constructor(private readonly parts: RouteParts) {}

  /** Calls `listener` right after each navigation within the document. */
  listen(listener: (change: RouteChange) => void): Stop {
    if (!this.listeners.all.length) {
      this.arrive(location.href);
      this.stopWatching = installHooks(this.parts.diagnostics.report, (owner) =>
        watchHistory((kind) => {
          this.kind = kind;
          if (!this.report) this.announce(location.href);
        }, owner),
      );
    }
    return stopAll([this.listeners.add(listener), () => this.listeners.all.length || this.stopWatching!()]);
  }

  announce(url: string): void {
    this.previousUrl = this.parts.consent.holdsSince(this.arrival!) ? this.url : '';
    this.arrive(url);
    for (const listener of this.listeners.all) attempt(this.parts.diagnostics.report, () => listener(this));
  }

  arrive(url: string): void {
    this.url = url;
    this.arrival = this.parts.consent.mark();
  }
}

const routes = /* @__PURE__ */ new WeakMap<RouteParts, CurrentRoute>();

/** It is made on demand, and is no part of the core, so that `spanlight/lite` does not carry it. */
export function currentRoute(parts: RouteParts): CurrentRoute {
  if (!routes.has(parts)) routes.set(parts, new CurrentRoute(parts));
  return routes.get(parts)!;
}
