import { attempt, ignore } from '../../platform/guard.js';
import type { PageTrace } from './happening.js';

/** Random hex digits. The few ids that a page needs early are not worth the SDK's pool. */
export function newId(length: 16 | 32): string {
  // workerd refuses strong randomness at module scope.
  const bytes = new Uint8Array(length).map(() => Math.random() * 16);
  attempt(ignore, () => crypto.getRandomValues(bytes));
  return bytes.reduce((id, byte) => id + (byte % 16).toString(16), '');
}

/** The trace of the page's load, with the ids that the server sent as the SDK will read them. */
export function loadTrace(): PageTrace {
  const header =
    globalThis.document?.querySelector<HTMLMetaElement>('meta[name=traceparent]')?.content ??
    (
      performance.getEntriesByType?.('navigation') as PerformanceNavigationTiming[] | undefined
    )?.[0]?.serverTiming?.find(({ name }) => name === 'traceparent')?.description;
  const [, traceId = newId(32), spanId] = /-([\da-f]{32})-([\da-f]{16})-/.exec(header!) ?? [];
  return { traceId, spanId, pageName: globalThis.location?.pathname };
}
