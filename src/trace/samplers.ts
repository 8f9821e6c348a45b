import type { Context } from '../context/context.js';
import { isSampled, isSpanContextValid, spanContextIn } from '../context/span-context.js';
import { type Sampling, SamplingDecision } from '../context/span-types.js';
import { type ISampler, type ISamplingResult } from '../context/trace-config-types.js';

/** The share is not enumerable, so that a result equals that of OpenTelemetry's sampler. */
function withSampling(result: ISamplingResult, sampling: Sampling | undefined): ISamplingResult {
  return sampling ? Object.defineProperty(result, 'sampling', { value: sampling }) : result;
}

function decide(isKept: boolean, sampling?: Sampling): ISamplingResult {
  const decision = isKept ? SamplingDecision.RECORD_AND_SAMPLED : SamplingDecision.NOT_RECORD;
  return withSampling({ decision }, sampling);
}

/** Records every span. */
export class AlwaysOnSampler implements ISampler {
  shouldSample(): ISamplingResult {
    return decide(true);
  }
}

/** Records no span. */
export class AlwaysOffSampler implements ISampler {
  shouldSample(): ISamplingResult {
    return decide(false);
  }
}

/** Records a share of traces, from 0 to 1. It keeps the same traces as the OpenTelemetry JavaScript SDK. */
export class TraceIdRatioBasedSampler implements ISampler {
  constructor(private readonly ratio: number) {}

  shouldSample(_context: Context, traceId: string): ISamplingResult {
    let folded = 0;
    for (let start = 0; start < 32; start += 8) folded ^= parseInt(traceId.slice(start, start + 8), 16);
    if (this.ratio >= 1) return decide(true);
    // Without rounding, 0.07 would be 7.000000000000001 percent.
    const rate = Number((this.ratio * 100).toPrecision(15));
    return decide(folded >>> 0 < Math.floor(this.ratio * 0xffffffff), { rate });
  }
}

/** The samplers that a `ParentBasedSampler` asks, one for each kind of parent. */
export interface IParentBasedSamplerConfig {
  /** Decides for spans without a parent. */
  root: ISampler;
  remoteParentSampled?: ISampler;
  remoteParentNotSampled?: ISampler;
  localParentSampled?: ISampler;
  localParentNotSampled?: ISampler;
}

/** Follows the parent's decision, unless a sampler is given for that kind of parent. */
export class ParentBasedSampler implements ISampler {
  constructor(private readonly config: IParentBasedSamplerConfig) {}

  shouldSample(...args: Parameters<ISampler['shouldSample']>): ISamplingResult {
    const parent = spanContextIn(args[0]);
    if (!parent || !isSpanContextValid(parent)) return this.config.root.shouldSample(...args);
    const sampled = isSampled(parent);
    const sampler =
      this.config[`${parent.isRemote ? 'remote' : 'local'}Parent${sampled ? '' : 'Not'}Sampled`];
    if (!sampler) return decide(sampled, parent.sampling);
    const result = sampler.shouldSample(...args);
    // Ratio samplers all go by the trace id, so a span that has passed two is kept at the lower share.
    const isParentRarer = sampled && parent.sampling && parent.sampling.rate < (result.sampling?.rate ?? 100);
    return isParentRarer ? withSampling({ ...result }, parent.sampling) : result;
  }
}
