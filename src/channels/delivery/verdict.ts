import { DiagnosticCode, type DiscardReasonName } from '../../core/enums.js';
import { attempt, ignore } from '../../platform/guard.js';
import { shorten } from '../../platform/secrets.js';
import { retryAfterMs } from './backoff.js';
import type { DeliveryHost, Destination, Parcel, Reply } from './types.js';

/** What a reply means for each parcel of its batch. @local */
export interface Verdict {
  sent: Parcel[];
  retry: Parcel[];
  /** The status that caused the retry. */
  retryStatus: number;
  dropped: { parcels: Parcel[]; reason: DiscardReasonName; status: number }[];
}

const MAX_REASON_LENGTH = 300;

/** What a server has said, as one short line. */
export function reasonIn(reply: unknown): string {
  return shorten(String(reply ?? ''), MAX_REASON_LENGTH).replace(/[^!-\uffff]+/g, ' ');
}

/** `isFree` says whether this failure uses up none of a parcel's retries. */
export function judge(
  { parts, setting }: DeliveryHost,
  destination: Destination,
  parcels: Parcel[],
  reply: Reply,
  isFree: (parcel: Parcel) => boolean,
): Verdict {
  const verdict: Verdict = { sent: [], retry: [], retryStatus: reply.status, dropped: [] };
  const wasTaken = reply.status >= 200 && reply.status < 300;
  const refusals: { status: number; message?: string }[] = [];
  if (wasTaken) {
    for (const refusal of attempt(ignore, () => destination.refusals(reply, parcels.length)) ?? [])
      refusals[refusal.index] = refusal;
  }
  if (wasTaken && !refusals.length) return { ...verdict, sent: parcels };
  const quotaCodes = (retryAfterMs(reply.retryAfter) && destination.quotaCodes) || [];
  const retryCodes = quotaCodes.concat(setting('retryCodes') ?? destination.retryCodes);
  const attemptsLeft = (parcel: Parcel): boolean =>
    !setting('isRetryDisabled') && (isFree(parcel) || ++parcel.attempts <= setting('maxRetryCnt'));

  parcels.forEach((parcel, index) => {
    const refusal = wasTaken ? refusals[index] : { status: reply.status, message: reply.body };
    if (!refusal) return verdict.sent.push(parcel);
    const { status, message } = refusal;
    const mayRetry = !status || retryCodes.indexOf(status) >= 0;
    if (mayRetry && attemptsLeft(parcel)) {
      verdict.retryStatus = status;
      return verdict.retry.push(parcel);
    }

    const reason = mayRetry
      ? 'RetriesExhausted'
      : status === 413
        ? 'SizeLimitExceeded'
        : 'NonRetryableStatus';
    const last = verdict.dropped[verdict.dropped.length - 1];
    if (last?.reason === reason && last.status === status) return last.parcels.push(parcel);
    const answer = status ? `answered ${status}` : 'cannot be reached';
    parts.diagnostics.warn(
      DiagnosticCode.SendFailed,
      `Telemetry was dropped: ${destination.url()} ${answer}. ${reasonIn(message)}`.trim(),
    );
    return verdict.dropped.push({ parcels: [parcel], reason, status });
  });
  return verdict;
}
