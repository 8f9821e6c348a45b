import { monotonicNow } from '../../platform/clock.js';

const FIRST_DELAY_MS = 1000;
const LONGEST_DELAY_MS = 5 * 60000;
const LONGEST_RETRY_AFTER_MS = 24 * 3600000;

/** Doubles with each failure in a row. The jitter keeps many pages from coming back at the same moment. */
export function backoffMs(failures: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS) * (0.75 + Math.random() / 2);
}

/** How long a `Retry-After` header asks to wait: seconds or an HTTP date. 0 if it is absent or malformed. */
export function retryAfterMs(header: string | null | undefined): number {
  const text = header?.trim() ?? '';
  // `Date.parse` finds a date in almost anything, so the text must start like one.
  const ms = /^\d+$/.test(text)
    ? Number(text) * 1000
    : /^[a-z]{3,9},? /i.test(text)
      ? Date.parse(text) - Date.now()
      : 0;
  return ms > 0 ? Math.min(ms, LONGEST_RETRY_AFTER_MS) : 0;
}

/** How an endpoint has been doing, and how long to leave it alone. */
export class Backoff {
  /** Requests in a row that have failed. */
  failures = 0;
  /** Whether the last that is known of the endpoint is a failure, be it one that an earlier page met. */
  isFailing = false;
  /** The waits that those failures have begun. Each is twice as long as the one before. */
  private waits = 0;
  private until = 0;
  /** The end of a wait that the endpoint asked for. Nothing cuts that short. */
  private askedUntil = 0;
  private isHurried = false;

  get remainingMs(): number {
    return Math.max(0, Math.max(this.isHurried ? 0 : this.until, this.askedUntil) - monotonicNow());
  }

  /** Whether our own wait is still running. What fails now was tried out of turn, and that is not held against it. */
  get isEarly(): boolean {
    return monotonicNow() < this.until;
  }

  fail(retryAfter: string | null | undefined): void {
    const askedMs = retryAfterMs(retryAfter);
    this.failures++;
    this.isFailing = true;
    this.isHurried = false;
    if (askedMs) {
      this.askedUntil = this.until = monotonicNow() + askedMs;
    } else if (!this.isEarly) {
      this.until = monotonicNow() + backoffMs(++this.waits);
    }
  }

  succeed(): void {
    this.failures = this.waits = this.until = 0;
    this.isFailing = false;
  }

  /** Allows one attempt before our own wait is over, for a flush or because the network is back. */
  hurry(): void {
    this.isHurried = true;
  }
}
