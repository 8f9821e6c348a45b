import type { IConfiguration } from '../../core/config/types.js';
import { parseConnectionString } from '../../core/config/connection-string.js';
import type { LoaderSettings } from './loader.js';

/** The text of the function in `loader.ts`, filled in by the build. */
declare const SPANLIGHT_LOADER: string;

/** The options of `createSnippet`. */
export interface ISnippetOptions {
  /** Where the page finds `spanlight.min.js`. With several, each is tried in turn. */
  src: string | string[];
  /** Only what JSON can hold. Set the rest with `updateCfg` in the page. */
  config: IConfiguration;
  /** The bundle's hash, from `spanlight/browser/integrity.json`. Another origin must then allow CORS. */
  integrity?: string;
  /** The global that holds the SDK. `appInsights` by default. */
  name?: string;
  /** Whether to track a view of the page. True by default. */
  trackPageView?: boolean;
}

function refuseWhatJsonLoses(key: string, value: unknown): unknown {
  const isInstance =
    typeof value === 'object' &&
    value &&
    !Array.isArray(value) &&
    Object.prototype.toString.call(value) !== '[object Object]';
  if (
    typeof value === 'function' ||
    isInstance ||
    (key === 'extensions' && (value as unknown[] | undefined)?.length)
  ) {
    throw new TypeError(
      `A snippet holds only JSON, which "${key}" is not. Set it in the page, with updateCfg or addPlugin.`,
    );
  }
  return value;
}

/** The JavaScript of the loader, to put inside a `<script>` element. Throws if the options are unusable. */
export function createSnippet({
  src,
  config,
  integrity,
  name = 'appInsights',
  trackPageView = true,
}: ISnippetOptions): string {
  const sources = [src].flat();
  if (!sources.length || sources.some((source) => !source || typeof source !== 'string')) {
    throw new TypeError('A snippet needs src: the URL of spanlight.min.js.');
  }
  if (config?.connectionString) parseConnectionString(config.connectionString);
  else if (!config?.instrumentationKey) throw new TypeError('A snippet needs config.connectionString.');

  const settings: LoaderSettings = { name, sources, integrity, trackPageView, config };
  // No text may end the script element, and ES5 allows no line separators in strings.
  const json = JSON.stringify(settings, refuseWhatJsonLoses).replace(
    /[<>&\u2028\u2029]/g,
    (character) => '\\u' + character.charCodeAt(0).toString(16).padStart(4, '0'),
  );
  return `(${SPANLIGHT_LOADER})(${json});`;
}
