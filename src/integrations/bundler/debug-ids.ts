import { readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import type { UnpluginOptions } from 'unplugin';
import { stamp } from './stamp.js';

// Scripts are stamped when they and their maps are final, which each bundler offers in its own way.

/** The files that a build has made, by the names that its bundler uses. */
interface Output {
  names: string[];
  read(name: string): string;
  write(name: string, text: string): void;
}

const SCRIPT = /\.[cm]?js(\?.*)?$/;

const NO_MAPS = 'debugIds needs source maps in files of their own, and this build wrote none.';

/** Says whether that went as the app will expect: there was nothing to stamp, or something was stamped. */
function stampAll({ names, read, write }: Output): boolean {
  const scripts = names.filter((name) => SCRIPT.test(name) && !name.endsWith('.hot-update.js'));
  const stamped = scripts.filter((name) => {
    const code = read(name);
    const named = /\/\/# sourceMappingURL=(\S*)\s*$/.exec(code)?.[1];
    const guesses = [name.replace(/(\?.*)?$/, '.map$1'), named && posix.join(posix.dirname(name), named)];
    const mapName = guesses.find((guess) => guess && names.includes(guess));
    if (!mapName) return false;
    const result = stamp({ code, map: read(mapName) });
    write(name, result.code);
    write(mapName, result.map);
    return true;
  });
  return stamped.length > 0 || !scripts.length;
}

type Bundle = Record<string, { type: string; code?: string; source?: string | Uint8Array }>;

/** For Rollup and Vite. It comes last, since Vite rewrites dynamic imports in the same hook. */
export const rollupDebugIds = {
  generateBundle: {
    order: 'post' as const,
    handler(this: { warn(message: string): void }, _options: unknown, bundle: Bundle): void {
      const isDone = stampAll({
        names: Object.keys(bundle),
        read: (name) => bundle[name].code ?? Buffer.from(bundle[name].source!).toString(),
        write: (name, text) => (bundle[name][bundle[name].type === 'chunk' ? 'code' : 'source'] = text),
      });
      if (!isDone) this.warn(NO_MAPS);
    },
  },
};

/** It runs after the maps have been written, and before content hashes and integrity are worked out. */
export const webpackDebugIds: NonNullable<UnpluginOptions['webpack']> = ({ hooks, webpack }) => {
  const stage = webpack.Compilation.PROCESS_ASSETS_STAGE_DEV_TOOLING + 1;
  hooks.thisCompilation.tap('spanlight', (compilation) =>
    compilation.hooks.processAssets.tap({ name: 'spanlight', stage }, (assets) => {
      const isDone = stampAll({
        names: Object.keys(assets),
        read: (name) => assets[name].source().toString(),
        write: (name, text) => compilation.updateAsset(name, new webpack.sources.RawSource(text)),
      });
      if (!isDone) compilation.warnings.push(new webpack.WebpackError(`spanlight: ${NO_MAPS}`));
    }),
  );
};

/** esbuild hands its output over in memory or has written it, in which case only its metafile lists it. */
export const esbuildDebugIds: NonNullable<NonNullable<UnpluginOptions['esbuild']>['setup']> = (build) => {
  const { initialOptions } = build;
  initialOptions.metafile = true;
  build.onEnd(({ outputFiles, metafile }) => {
    const inMemory = new Map(outputFiles?.map((file) => [file.path, file]));
    const written = Object.keys(metafile?.outputs ?? {}).map((name) =>
      resolve(initialOptions.absWorkingDir ?? '', name),
    );
    const isDone = stampAll({
      names: outputFiles ? [...inMemory.keys()] : written,
      read: (name) => inMemory.get(name)?.text ?? readFileSync(name, 'utf8'),
      write(name, text) {
        if (outputFiles) inMemory.get(name)!.contents = Buffer.from(text);
        else writeFileSync(name, text);
      },
    });
    return { warnings: isDone ? [] : [{ text: NO_MAPS }] };
  });
};
