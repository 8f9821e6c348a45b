import { isSpanContextValid } from '../../context/span-context.js';
import { attempt } from '../../platform/guard.js';
import { formatTraceparent } from '../../trace/traceparent.js';
import { checkHost } from './server-span.js';
import type { IServerHost } from './types.js';

function metaTag(name: string, content: string | undefined): string {
  const escaped = content?.replace(/["&'<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return escaped ? `<meta name="${name}" content="${escaped}">` : '';
}

/**
 * The HTML that has a page continue the active span's trace: the `traceparent` meta tag, and `tracestate` if
 * there is one. It is empty without an active span. Leave it out of pages that are cached.
 */
export function renderTraceMeta(appInsights: IServerHost): string {
  checkHost('renderTraceMeta', appInsights);
  const tags = attempt(appInsights.core.parts.diagnostics.report, () => {
    const context = appInsights.getActiveSpan()?.spanContext();
    if (!context || !isSpanContextValid(context)) return '';
    return (
      metaTag('traceparent', formatTraceparent(context)) +
      metaTag('tracestate', context.traceState?.serialize())
    );
  });
  return tags ?? '';
}
