import { isSpanId, isTraceId } from '../../context/span-context.js';
import { type IExceptionDetails, ownMessage } from '../../errors/details.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { merged } from '../../platform/values.js';
import { epochMs, finite } from '../item-values.js';
import { text } from './values.js';

// What all three signals read from an item. Tags win over `ext`, as they do in an Application Insights envelope.

/** `|<trace id>.<span id>.`, the form that ids of requests have in Application Insights. */
const REQUEST_ID = /^(?:\|[^.]*\.)?([\da-f]{16})\.?$/i;

export function traceIdOf(id: unknown): string | undefined {
  return isTraceId(id) ? id.toLowerCase() : undefined;
}

export function spanIdOf(id: unknown): string | undefined {
  const bare = (typeof id === 'string' && REQUEST_ID.exec(id)?.[1]) || id;
  return isSpanId(bare) ? bare.toLowerCase() : undefined;
}

export function traceOf({ ext, tags }: ITelemetryItem): {
  traceId?: string;
  parentId?: string;
  flags: number;
} {
  const traceId = traceIdOf(tags?.['ai.operation.id'] ?? ext?.trace?.traceID);
  const parentId = traceId && spanIdOf(tags?.['ai.operation.parentId'] ?? ext?.trace?.parentID);
  return { traceId, parentId, flags: (finite(ext?.trace?.traceFlags) ?? 1) & 0xff };
}

/** When the item was tracked, in epoch milliseconds. */
export function trackedAt({ time }: ITelemetryItem): number {
  return epochMs(time) ?? Date.now();
}

/** When what the item describes began, in epoch milliseconds. */
export function startOf(item: ITelemetryItem): number {
  return epochMs(item.baseData?.startTime) ?? trackedAt(item);
}

/** The app's own values, wherever it put them. */
export function customValuesOf({ baseData, data }: ITelemetryItem, withData = true): ICustomProperties {
  return merged(baseData?.properties, baseData?.measurements, withData && data);
}

/** The session and the user. Metrics go without, since each value would make a series of its own. */
export function identityOf({ ext, tags }: ITelemetryItem): ICustomProperties {
  // A filter removes a tag by setting it to nothing.
  const tagOr = (name: string, value: unknown): unknown => text(tags && name in tags ? tags[name] : value);
  const anonymousId = tagOr('ai.user.id', ext?.user?.id ?? ext?.user?.localId);
  return {
    'session.id': tagOr('ai.session.id', ext?.app?.sesId),
    'user.id': anonymousId,
    'enduser.pseudo.id': anonymousId,
    'enduser.id': tagOr('ai.user.authUserId', ext?.user?.authId),
  };
}

/** The `exception.*` attributes of an exception item. Its causes follow in the stack trace. */
export function exceptionAttributesOf({ baseData }: ITelemetryItem): ICustomProperties {
  const [thrown, ...causes]: (IExceptionDetails | undefined)[] = Array.isArray(baseData?.exceptions)
    ? baseData.exceptions
    : [];
  const traces = causes.map((cause) => {
    const stack = text(cause?.stack) ?? '';
    const heading = `${text(cause?.typeName)}: ${text(ownMessage(cause ?? {}))}`;
    // Only V8 begins a stack with the error's message.
    return (
      'Caused by: ' +
      (stack.includes(text(ownMessage(cause ?? {})) ?? heading) ? stack : `${heading}\n${stack}`.trim())
    );
  });
  return {
    'exception.type': text(thrown?.typeName),
    'exception.message': text(ownMessage(thrown ?? {})),
    'exception.stacktrace': text([text(thrown?.stack), ...traces].filter(Boolean).join('\n')),
  };
}
