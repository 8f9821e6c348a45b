import type { IOTelEvent, IOTelSpanOptions, IReadableSpan } from '../../context/span-types.js';
import { msToHrTime, toEpochMs } from '../../platform/times.js';
import { wrapSpanContext } from '../../trace/provider.js';
import type { ApplicationInsights } from '../application-insights.js';
import { type Happening, type Ids, SPAN_METHODS } from './happening.js';

/** The start of a span, or a call on it. */
export type SpanCall = Pick<Happening, 'type' | 'args' | 'time' | 'id' | 'live'>;

type Members = Record<string, (...args: unknown[]) => unknown>;

/** What the SDK and the app may read of an active span. */
const SPAN_FIELDS =
  'name kind parentSpanContext parentSpanId startTime endTime endMs duration ended status attributes events links instrumentationScope resource droppedAttributesCount droppedEventsCount droppedLinksCount';

const lastEventOf = ({ events }: IReadableSpan): IOTelEvent | undefined => events[events.length - 1];

/** The app and its flows hold on to the early span, so that becomes a face of the real one. */
function becomeFaceOf(early: Members, span: IReadableSpan): void {
  const real = span as unknown as Members;
  for (const field of SPAN_FIELDS.split(' ')) Object.defineProperty(early, field, { get: () => real[field] });
  for (const method of SPAN_METHODS) {
    early[method] = (...args) => {
      real[method]?.(...args);
      return early;
    };
  }
  early.spanContext = () => span.spanContext();
  early.isRecording = () => span.isRecording();
}

/** Makes the SDK's spans from the recorded ones, with their ids and times. */
export class SpanReplay {
  private readonly spans = new Map<string, IReadableSpan>();

  constructor(private readonly instance: ApplicationInsights) {}

  /** The span that recorded ids stand for. */
  spanOf(ids: Ids | undefined): IReadableSpan | undefined {
    return ids?.spanId ? (this.spans.get(ids.spanId) ?? wrapSpanContext(ids)) : undefined;
  }

  /** The parent is the active span. */
  start({ id, args, time, live }: SpanCall): void {
    const [name, options, traceId] = args as [string, IOTelSpanOptions, string];
    const { config } = this.instance;
    const { traceCfg } = config;
    // Requests have carried these ids already, and samplers and processors must see the same.
    const generateSpanId = (): string => {
      // A span that a sampler or a processor starts needs ids of its own.
      config.traceCfg = traceCfg;
      return id!;
    };
    // The loader of the script tag makes no ids.
    if (traceId)
      config.traceCfg = { ...traceCfg, idGenerator: { generateTraceId: () => traceId, generateSpanId } };
    const span = this.instance.startSpan(name, { ...options, startTime: options.startTime ?? time });
    config.traceCfg = traceCfg;
    this.spans.set(id!, span);
    if (live) becomeFaceOf(live as Members, span);
  }

  call({ id, type, args, time }: SpanCall): void {
    const span = this.spans.get(id!);
    if (!span || span.ended) return;
    const last = lastEventOf(span);
    const givenTime =
      type === 'addEvent' ? (args[2] ?? toEpochMs(args[1])) : type === 'recordException' && args[1];
    (span as unknown as Members)[type]?.(...(type === 'end' ? [args[0] ?? time] : args));
    const event = lastEventOf(span);
    if (event && event !== last && !givenTime) event.time = msToHrTime(time);
  }

  /** Ends the spans that were open when their page was left, innermost first. */
  endAll(time: number): void {
    for (const span of [...this.spans.values()].reverse()) if (!span.ended) span.end(time);
  }
}
