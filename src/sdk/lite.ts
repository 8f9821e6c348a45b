import type { IConfiguration } from '../core/config/types.js';
import { Core } from '../core/core.js';
import { BaseApplicationInsights } from './base.js';

/** Tracing, events, messages, metrics and delivery, without automatic collection or cookies. */
export class ApplicationInsights extends BaseApplicationInsights<Core> {
  constructor(options: { config: IConfiguration }) {
    super(new Core(options?.config));
  }
}
