// The entry point of the script-tag bundles.
import { optionalGlobal } from '../../platform/globals.js';
import { merged } from '../../platform/values.js';
import { adoptStub } from './adopt-stub.js';
import * as namespace from './namespace.js';

const globals = globalThis as unknown as Record<string, unknown>;
const microsoft = (globals.Microsoft ??= {}) as Record<string, unknown>;

globals.Spanlight = merged(globals.Spanlight, namespace);
// The script bundles of official plugins add themselves to these, before or after this one.
for (const name of ['ApplicationInsights', 'ApplicationInsights3'])
  Object.assign((microsoft[name] ??= {}) as object, namespace);

adoptStub(globals, (optionalGlobal('document')?.currentScript ?? undefined) as HTMLScriptElement | undefined);
