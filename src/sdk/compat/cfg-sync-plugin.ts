import type { IConfiguration } from '../../core/config/types.js';
import type { Core } from '../../core/core.js';

/** Stands where the Application Insights SDK has its remote configuration. It fetches nothing. */
export class CfgSyncPlugin {
  readonly identifier = 'AppInsightsCfgSyncPlugin';
  readonly priority = 198;
  private core?: Core;

  /** The core calls this once, when it loads the plugin. */
  initialize(_config: IConfiguration, core: Core): void {
    this.core = core;
  }

  /** The live config. */
  getCfg(): IConfiguration | undefined {
    return this.core?.config;
  }

  /** Merges `changes` into the config, and says whether the plugin is loaded. */
  setCfg(changes: IConfiguration): boolean {
    this.core?.updateCfg(changes);
    return !!this.core;
  }
}
