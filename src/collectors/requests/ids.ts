import { activeContext } from '../../context/active.js';
import { isSampled, SAMPLED } from '../../context/span-context.js';
import { SPAN_KEY } from '../../context/context.js';
import {
  type IReadableSpan,
  type ISpanContext,
  OTelSpanKind,
  SamplingDecision,
} from '../../context/span-types.js';
import type { Needs } from '../../core/parts.js';
import { attempt } from '../../platform/guard.js';
import { isServer } from '../../platform/host.js';
import { newTraceId } from '../../platform/ids.js';
import { samplingOf } from '../../trace/conventions.js';
import { wrapSpanContext } from '../../trace/provider.js';
import { parseTraceparent } from '../../trace/traceparent.js';
import type { HeaderValues } from './observer.js';

/** What a request is made under, and whether it is recorded. One that is not still passes its trace on. */
export function placeInTrace(
  { settings, diagnostics, tracing }: Needs<'settings' | 'diagnostics' | 'tracing'>,
  span: IReadableSpan | undefined,
  method: string,
  url: URL,
): [parent: ISpanContext, isRecorded: boolean] {
  if (span) return [span.spanContext(), isSampled(span.spanContext())];

  const page = tracing.pageTrace();
  const parent: ISpanContext = { ...page };
  if (isServer() && !page.spanId) parent.traceId = newTraceId();
  // Servers that do not trace send an unsampled traceparent with the page. Only a sampler heeds that one.
  const result = attempt(diagnostics.reportCallback, () =>
    settings.values.traceCfg?.sampler?.shouldSample(
      activeContext().setValue(SPAN_KEY, page.spanId ? wrapSpanContext(page) : undefined),
      parent.traceId,
      method,
      OTelSpanKind.CLIENT,
      { 'http.request.method': method, 'url.full': url.href },
      [],
    ),
  );
  if (!result) return [parent, true];
  const isRecorded = result.decision === SamplingDecision.RECORD_AND_SAMPLED;
  parent.traceFlags = (page.traceFlags! & ~SAMPLED) | (isRecorded ? SAMPLED : 0);
  parent.traceState = result.traceState ?? page.traceState;
  parent.sampling = samplingOf(result.attributes ?? {}, result.sampling);
  return [parent, isRecorded];
}

/**
 * The ids that the app, another instance or another SDK has put on a request. The server's span will name them
 * as its parent, so the record takes them, unless they are those of a span that the request is made under.
 */
export function idsOnTheWire(
  headers: HeaderValues,
  parent: ISpanContext,
  span: IReadableSpan | undefined,
): Pick<ISpanContext, 'traceId' | 'spanId'> | undefined {
  const sent = parseTraceparent(
    headers.traceparent ?? headers['request-id']?.replace(/^\|(\w+)\.(\w+)\.?$/, '00-$1-$2-01'),
  );
  return sent && sent.spanId !== parent.spanId && sent.spanId !== span?.parentSpanContext?.spanId
    ? { traceId: sent.traceId, spanId: sent.spanId }
    : undefined;
}
