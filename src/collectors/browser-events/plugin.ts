import { coerce } from '../../core/config/defaults.js';
import { installWhile } from '../../core/plugins/instrumentation.js';
import { observe } from '../../core/config/live-config.js';
import { Plugin } from '../../core/plugins/plugin.js';
import { hasDocument } from '../../platform/globals.js';
import type { Stop } from '../../platform/guard.js';
import { merged } from '../../platform/values.js';
import { longAnimationFrameInstrumentation } from './long-animation-frame.js';
import { pageNavigationTimingInstrumentation } from './navigation-timing.js';
import { pageViewInstrumentation } from './page-view.js';
import { resourceTimingInstrumentation } from './resource-timing.js';
import { SessionEvents } from './sessions.js';
import type { IBrowserEventsOptions } from './types.js';
import { userActionInstrumentation } from './user-action.js';
import { webVitalInstrumentation } from './web-vital.js';

const EVENTS = [
  ['pageView', pageViewInstrumentation],
  ['pageNavigationTiming', pageNavigationTimingInstrumentation],
  ['resourceTiming', resourceTimingInstrumentation],
  ['userAction', userActionInstrumentation],
  ['webVital', webVitalInstrumentation],
  ['longAnimationFrame', longAnimationFrameInstrumentation],
] as const;

/** Tracks page views, timings, clicks, web vitals and long frames as OpenTelemetry's browser events. */
export class BrowserEventsPlugin extends Plugin {
  readonly identifier = 'BrowserEventsPlugin';
  /** After route tracking, so that a virtual page view is in the trace of its route. */
  readonly priority = 185;
  private sessions?: SessionEvents;

  /** `extensionConfig.BrowserEventsPlugin` wins over `options`, and can switch events while the page runs. */
  constructor(private readonly options?: IBrowserEventsOptions) {
    super();
  }

  /** @internal */
  protected override start(): void {
    const { core, identifier } = this;
    const configured = (): IBrowserEventsOptions | undefined => core.config.extensionConfig?.[identifier];
    // Only keys that are there can be watched. Being undefined, they leave the choice to `options`.
    const own = (core.config.extensionConfig![identifier] = merged(configured()));
    for (const [key] of EVENTS) own[key] ??= undefined;
    own.session ??= undefined;
    observe(core.config);

    const isOn = (key: keyof IBrowserEventsOptions): unknown =>
      coerce(configured()?.[key] ?? this.options?.[key] ?? true, true);
    const hasSessions = (): unknown =>
      (configured()?.conventions ?? this.options?.conventions) === 'otel-browser' && isOn('session');
    let isFirst = true;
    const followSessions = (): Stop => {
      const { stop } = (this.sessions = new SessionEvents(core.parts, isFirst));
      isFirst = false;
      return () => {
        stop();
        this.sessions = undefined;
      };
    };
    this.untilTeardown(
      installWhile(core, { name: 'session', isAvailable: hasDocument, install: followSessions }, hasSessions),
    );

    for (const [key, event] of EVENTS) {
      const install = (): Stop => event.install(core, merged(this.options, configured()));
      this.untilTeardown(installWhile(core, { ...event, install }, () => isOn(key)));
    }
  }

  /** @internal */
  override process(): void {
    this.sessions?.look();
  }
}
