import type { IAppInsightsCore } from '../../core/plugins/types.js';
import { DebugPlugin } from './plugin.js';

// The script tag: it adds the overlay to the page's instance, and offers the class as `SpanlightDebug.DebugPlugin`.

/** An instance, or the loader snippet's stand-in for one. */
interface Instance {
  core?: IAppInsightsCore;
  queue?: (() => void)[];
}

const page = window as unknown as Record<string, unknown>;
const settings = document.currentScript?.dataset ?? {};
const isSet = (name: string): boolean => settings[name] !== undefined && settings[name] !== 'false';

/** Says whether the page has an instance yet. */
function attach(): boolean {
  const { core, queue } = (page[settings.name ?? String(page.appInsightsSDK ?? 'appInsights')] ??
    {}) as Instance;
  if (core?.addPlugin) {
    if (!core.getPlugin('DebugPlugin'))
      core.addPlugin(new DebugPlugin({ open: isSet('open'), measure: isSet('measure') }));
    return true;
  }
  // The SDK runs the snippet's queue when it arrives. First in line, the overlay sees the early calls.
  return Array.isArray(queue) && queue.unshift(attach) > 0;
}

function attachOrExplain(): void {
  if (!attach())
    console.warn(
      'Spanlight found no global appInsights to debug. Name it with data-name, or add new SpanlightDebug.DebugPlugin() to config.extensions.',
    );
}

page.SpanlightDebug = { DebugPlugin };
if (document.readyState === 'complete') attachOrExplain();
else if (!attach()) addEventListener('load', attachOrExplain, { once: true });
