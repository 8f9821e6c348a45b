import { extname, resolve } from 'node:path';
import type { UnpluginOptions } from 'unplugin';

type EsbuildHooks = NonNullable<UnpluginOptions['esbuild']>;

/**
 * What the plugin needs in esbuild alone. There only one plugin can load a file, so a file for which
 * `wasMissed` holds at the end of a build went to an earlier plugin, and gets a warning.
 */
export function esbuildHooks(wasMissed?: (path: string) => boolean): EsbuildHooks {
  let chosen: Record<string, string> | undefined;
  // esbuild asks a plugin which loader its output needs. That is the one the file had, the app's choice first.
  const loader = (_code: string, path: string): string =>
    chosen?.[extname(path)] ?? /\.[cm]?([jt]sx?)$/.exec(path)?.[1] ?? 'js';
  return {
    loader: loader as EsbuildHooks['loader'],
    config(options) {
      chosen = options.loader;
      if (wasMissed) options.metafile = true;
    },
    setup(build) {
      if (!wasMissed) return;
      build.onEnd(({ metafile }) => ({
        warnings: Object.keys(metafile?.inputs ?? {})
          .map((input) => resolve(build.initialOptions.absWorkingDir ?? '', input))
          .filter(wasMissed)
          .map((path) => ({ text: `${path} is left unchanged, because another plugin loaded it.` })),
      }));
    },
  };
}
