import { createCookieMgr, type ICookieMgr } from './cookies.js';
import { Core } from './core.js';
import { DiagnosticCode, TelemetryUnloadReason } from './enums.js';
import { newSpanId } from '../platform/ids.js';
import { PluginContext } from './plugins/context.js';
import type { IPlugin, IProcessTelemetryUnloadContext, ITelemetryUnloadState } from './plugins/types.js';

/** What does the job of those channels of Microsoft's that rely on the insides of its own core and sender. */
function replacementOf(identifier: string): string | false {
  return identifier === 'OfflineChannel'
    ? 'OfflineStore of spanlight/offline'
    : identifier === 'TeeChannelController' && 'channels[0], where every channel gets every item';
}

/**
 * Owns the config, the plugin chain, notifications, the perf manager and cookies. `ApplicationInsights`
 * wraps one; use it directly to assemble an SDK from your own plugins.
 */
export class AppInsightsCore extends Core {
  private cookies?: ICookieMgr;
  private namespace?: string;

  /** @internal Keeps out a plugin that would harm the page, and names what does its job. */
  refuses({ identifier }: IPlugin): boolean {
    const replacement = replacementOf(identifier);
    if (replacement) {
      const message = `${identifier} is not supported. Use ${replacement}.`;
      this.logger.warnToConsole?.(message);
      this.parts.diagnostics.warn(DiagnosticCode.InvalidConfig, message);
    }
    return !!replacement;
  }

  /** The object through which the SDK reads and writes cookies. */
  getCookieMgr(): ICookieMgr {
    if (!this.cookies) this.parts.lifetime.onUnload(() => (this.cookies = undefined));
    return (this.cookies ??= createCookieMgr(this.parts, (changes) => this.updateCfg(changes)));
  }

  /** Replaces the object through which the SDK reads and writes cookies. */
  setCookieMgr(cookies: ICookieMgr): void {
    this.cookies = cookies;
  }

  /** Has `handler` called when the core unloads. */
  addUnloadCb(
    handler: (context: IProcessTelemetryUnloadContext, state: ITelemetryUnloadState) => void,
  ): void {
    this.parts.lifetime.onUnload(() =>
      handler(new PluginContext(this, null), { reason: TelemetryUnloadReason.SdkUnload, isAsync: false }),
    );
  }

  /** A name that is unique to this core, for plugins to tag their event listeners with. */
  evtNamespace(): string {
    return (this.namespace ??= 'spanlight' + newSpanId());
  }

  /** Diagnostics are sent when they arise, so there is nothing to poll. */
  pollInternalLogs(): void {}

  /** Exists for code that was written for the Application Insights SDK. */
  stopPollingInternalLogs(): void {}
}
