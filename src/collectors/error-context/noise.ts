import type { Needs } from '../../core/parts.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { exceptionItem } from '../../errors/exception.js';
import { optionalGlobal } from '../../platform/globals.js';
import { listen, type Stop } from '../../platform/guard.js';
import { isOwnEndpoint } from '../../platform/own-requests.js';
import { rateLimit } from '../rate-limit.js';
import { scriptsOf } from './properties.js';
import type { IErrorContextOptions } from './types.js';

/** Safari hides an extension's address behind the last of these. */
const EXTENSION = /^([\w-]+-extension|webkit-masked-url):/;

/**
 * Whose error it is, if not the app's. One frame of the app makes it the app's: extensions wrap functions such
 * as `fetch`, and so stand at the top of stacks that are not theirs.
 */
export function foreignSource(item: ITelemetryItem, appUrls: (string | RegExp)[] = []): string | undefined {
  const origin = optionalGlobal('location')?.origin;
  const urls = scriptsOf(item).filter((url) => EXTENSION.test(url) || /^https?:/.test(url));
  const isOwn = (url: string): boolean =>
    [origin + '/', ...appUrls].some((own) =>
      typeof own === 'string' ? url.startsWith(own) : url.search(own) >= 0,
    );
  if (!origin || !urls.length || urls.some(isOwn)) return undefined;
  return urls.some((url) => EXTENSION.test(url)) ? 'extension' : 'third-party';
}

/** Reports the failures that throw no error, as far as the options ask for them. */
export function watchFailures(
  { diagnostics, sink }: Needs<'diagnostics' | 'sink'>,
  { resourceErrors, cspViolations }: IErrorContextOptions,
  perMinute: number,
): Stop[] {
  const watch = <E extends Event>(
    type: string,
    name: string,
    describe: (event: E) => string | false | undefined,
  ): Stop => {
    const admit = rateLimit(diagnostics, `reports of ${name}`, perMinute);
    const onEvent = (event: E): void => {
      const message = describe(event);
      const item = message && exceptionItem({ name, message });
      if (item) void (admit() ? sink.track(item) : sink.drop(item, 'RateLimited'));
    };
    return listen(globalThis, type, onEvent, diagnostics.report, true);
  };
  return [
    watch('error', 'ResourceError', ({ target }) => {
      const { localName, currentSrc, src, href } = target as HTMLImageElement & HTMLLinkElement;
      const url = resourceErrors && /^(script|link|img)$/.test(localName) && (currentSrc || src || href);
      // A data URL is the content itself.
      return url && `<${localName}> failed to load ${url.replace(/^(data:[^,]*)[^]*/, '$1')}`;
    }),
    // To report that telemetry is blocked would cause the next violation.
    watch<SecurityPolicyViolationEvent>(
      'securitypolicyviolation',
      'CSPViolation',
      ({ effectiveDirective, blockedURI }) =>
        cspViolations && !isOwnEndpoint(blockedURI) && `${effectiveDirective} forbids ${blockedURI}`,
    ),
  ];
}
