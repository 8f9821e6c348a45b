import type { IConfiguration } from '../../core/config/types.js';
import type { Core } from '../../core/core.js';

/** Stands where the Application Insights SDK has its remote configuration. It fetches nothing. */
export class CfgSyncPlugin {
  readonly identifier = 'AppInsightsCfgSyncPlugin';
  readonly priority = 198;
  private core?: Core;

  initialize(_config: IConfiguration, core: Core): void {
    this.core = core;
  }

  getCfg(): IConfiguration | undefined {
    return this.core?.config;
  }

  setCfg(changes: IConfiguration): boolean {
    this.core?.updateCfg(changes);
    return !!this.core;
  }
}
