import type { Sampling } from '../../context/span-types.js';
import { monotonicNow } from '../../platform/clock.js';
import type { Setting } from '../config/defaults.js';
import { DiagnosticCode } from '../enums.js';
import { isFailure, type ITelemetryItem } from './item.js';
import type { Needs } from '../parts.js';
import { ownMessage } from './own-message.js';
import type { Step } from './step.js';

const MINUTE_MS = 60000;

/** A score from 0 to 100 that every Application Insights SDK gives alike, so all keep the same users. */
export function samplingScore(key: string): number {
  if (!key) return 0;
  while (key.length < 8) key += key;
  let hash = 5381;
  for (let index = 0; index < key.length; index++) hash = (hash * 33 + key.charCodeAt(index)) | 0;
  return (Math.abs(hash) / 0x7fffffff) * 100;
}

/** Decides how much goes out: ignored errors, the limit on error loops, and `samplingPercentage`. */
export class SamplingStep implements Step {
  readonly identifier = 'SamplingPlugin';
  readonly priority = 499;
  private readonly setting = ((key) => this.parts.settings.read(key, this.identifier)) as Setting;
  private minuteBegan = -Infinity;
  private errorsThisMinute = 0;
  private repeats = new Map<string, number>();

  constructor(private readonly parts: Needs<'settings' | 'diagnostics' | 'sink'>) {}

  process(item: ITelemetryItem): boolean {
    const error = item.baseType === 'ExceptionData' && item.baseData?.exceptions?.[0];
    if (error && !this.admitError(item, `${error.typeName}: ${ownMessage(error)}`)) return false;
    const { sink } = this.parts;
    if (sink.reserve) return sink.reserve.admit(item, () => this.sample(item));
    return this.sample(item) || sink.drop(item, 'SampledOut');
  }

  private admitError(item: ITelemetryItem, text: string): boolean {
    const { diagnostics, sink } = this.parts;
    const matches = (pattern: string | RegExp): boolean =>
      (typeof pattern === 'string' ? text.indexOf(pattern) : text.search(pattern)) >= 0;
    if (this.setting('ignoreErrors')?.some(matches)) return sink.drop(item, 'Filtered');

    if (monotonicNow() - this.minuteBegan >= MINUTE_MS) {
      this.minuteBegan = monotonicNow();
      this.errorsThisMinute = 0;
      this.repeats = new Map();
    }
    // One error may use a tenth of the limit, so that a loop does not crowd out the others.
    const limit = this.setting('maxErrorsPerMinute');
    const key = text.slice(0, 256);
    const repeats = this.repeats.get(key) ?? 0;
    if (this.errorsThisMinute >= limit || repeats >= limit / 10) {
      diagnostics.warn(
        DiagnosticCode.LimitReached,
        `Errors exceed maxErrorsPerMinute (${limit}, or a tenth of it for one error).`,
      );
      return sink.drop(item, 'RateLimited');
    }
    this.errorsThisMinute++;
    this.repeats.set(key, repeats + 1);
    return true;
  }

  private sample(item: ITelemetryItem): boolean {
    const { settings } = this.parts;
    // Apps set this key for the channel, where the Application Insights SDK samples.
    const percentage = settings.read('samplingPercentage', 'AppInsightsChannelPlugin') as number;
    if (typeof item.sampleRate === 'number') return true;
    const { tags, ext } = item;
    const earlier: Sampling | undefined = ext?.sampling;
    if (earlier) item.sampleRate = earlier.rate;
    if (!(percentage > 0 && percentage < 100) || earlier?.isFinal) return true;
    if (this.setting('samplingKeepsErrors') && isFailure(item)) return true;

    item.sampleRate = earlier ? (earlier.rate * percentage) / 100 : percentage;
    const key = tags?.['ai.user.id'] ?? ext?.user?.id ?? tags?.['ai.operation.id'] ?? ext?.trace?.traceID;
    const score = key == null ? Math.random() * 100 : samplingScore(String(key));
    return item.baseType === 'MetricData' || score < percentage;
  }
}
