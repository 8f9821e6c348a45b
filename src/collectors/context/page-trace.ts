import type { IDistributedTraceContext, ITraceState } from '../../context/span-types.js';
import { eTraceHeadersMode } from '../../core/enums.js';
import type { PluginView } from '../../core/parts.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt } from '../../platform/guard.js';
import { keysOf } from '../../platform/values.js';
import { createTraceState } from '../../trace/trace-state.js';
import { parseTraceparent } from '../../trace/traceparent.js';
import { navigationEntry } from '../analytics/load-timing.js';
import type { CONTEXT_DEFAULTS, ITelemetryTrace } from './types.js';

/** A trace state that changes in place, as apps expect of the page's. */
export interface IW3cTraceState extends ITraceState {
  del(key: string): void;
  hdrs(): string[];
}

export function mutableTraceState(header?: string): IW3cTraceState {
  let state = createTraceState(header);
  return {
    get: (key) => state.get(key),
    set: (key, value) => (state = state.set(key, value)),
    unset: (key) => (state = state.unset(key)),
    del: (key) => (state = state.unset(key)),
    serialize: () => state.serialize(),
    hdrs: () => [state.serialize()].filter(Boolean),
  };
}

/** What the server sent along with the page, in a meta tag or else as a `Server-Timing` entry. */
function fromServer(name: string): string | undefined {
  return (
    optionalGlobal('document')?.querySelector<HTMLMetaElement>(`meta[name=${name}]`)?.content ??
    navigationEntry()?.serverTiming?.filter((timing) => timing.name === name)[0]?.description
  );
}

/** Has the page continue the trace of the request that served it, unless it has a parent already. */
export function joinServerTrace({
  parts,
  setting,
}: PluginView<'diagnostics' | 'tracing', typeof CONTEXT_DEFAULTS>): void {
  attempt(parts.diagnostics.report, () => {
    const mode = setting('traceHdrMode');
    const page = parts.tracing.pageTrace();
    if (page.spanId) return;
    if (mode & eTraceHeadersMode.TraceParent)
      Object.assign(page, parseTraceparent(fromServer('traceparent')));
    if (!page.traceState?.serialize())
      page.traceState = mutableTraceState(
        mode & eTraceHeadersMode.TraceState ? fromServer('tracestate') : '',
      );
  });
}

export function telemetryTraceOf(getPage: () => IDistributedTraceContext): ITelemetryTrace {
  const trace = {};
  const fields = {
    traceID: 'traceId',
    parentID: 'spanId',
    traceFlags: 'traceFlags',
    name: 'pageName',
  } as const;
  for (const name of keysOf(fields) as (keyof typeof fields)[]) {
    Object.defineProperty(trace, name, {
      enumerable: true,
      get: () => getPage()[fields[name]],
      set: (value: never) => (getPage()[fields[name]] = value),
    });
  }
  return trace;
}
