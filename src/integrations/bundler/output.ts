import { readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import type { UnpluginOptions } from 'unplugin';
import { VERSION } from '../../platform/version.js';

export type EsbuildBuild = Parameters<NonNullable<NonNullable<UnpluginOptions['esbuild']>['setup']>>[0];

/** The files that a build has made, by the names that its bundler uses. */
export interface Output {
  names: string[];
  read(name: string): string;
  write(name: string, text: string): void;
}

export const isScript = (name: string): boolean =>
  /\.[cm]?js(\?.*)?$/.test(name) && !name.endsWith('.hot-update.js');

/** The name of a script's source map, if that is a file of its own. */
export function mapNameOf({ names }: Output, name: string, code: string): string | undefined {
  const named = /\/\/# sourceMappingURL=(\S*)\s*$/.exec(code)?.[1];
  const guesses = [name.replace(/(\?.*)?$/, '.map$1'), named && posix.join(posix.dirname(name), named)];
  return guesses.find((guess) => guess && names.includes(guess));
}

/**
 * Calls `change`, which gives warnings, with the output of each build. esbuild hands that over in memory or has
 * written it, in which case only its metafile lists it. `option` is the plugin's option that asks for the change.
 */
export function onEsbuildOutput(
  build: EsbuildBuild,
  option: string,
  change: (output: Output) => string[],
): void {
  const { initialOptions } = build;
  // esbuild hashes a script before it is changed. Without this, a browser could keep another script of the same
  // name in its cache, and would refuse that one under subresource integrity.
  const mark = `/* Spanlight ${VERSION} ${option} */`;
  const footer = initialOptions.footer?.js ?? '';
  if (!footer.includes(mark))
    initialOptions.footer = { ...initialOptions.footer, js: `${footer}\n${mark}`.trim() };
  initialOptions.metafile = true;
  build.onEnd(({ outputFiles, metafile }) => {
    const inMemory = new Map(outputFiles?.map((file) => [file.path, file]));
    const written = Object.keys(metafile?.outputs ?? {}).map((name) =>
      resolve(initialOptions.absWorkingDir ?? '', name),
    );
    const warnings = change({
      names: outputFiles ? [...inMemory.keys()] : written,
      read: (name) => inMemory.get(name)?.text ?? readFileSync(name, 'utf8'),
      write(name, text) {
        if (outputFiles) inMemory.get(name)!.contents = Buffer.from(text);
        else writeFileSync(name, text);
      },
    });
    return { warnings: warnings.map((text) => ({ text })) };
  });
}
