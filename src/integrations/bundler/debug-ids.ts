import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { UnpluginOptions } from 'unplugin';
import { attempt, ignore } from '../../platform/guard.js';
import { VERSION } from '../../platform/version.js';
import { pathOf } from './files.js';
import { type EsbuildBuild, isScript, mapNameOf, onEsbuildOutput, type Output } from './output.js';
import { stamp } from './stamp.js';

// Scripts are stamped when they and their maps are final, which each bundler offers in its own way.

const NO_MAPS = 'debugIds needs source maps in files of their own, and this build wrote none.';

/** Says whether that went as the app will expect: there was nothing to stamp, or something was stamped. */
function stampAll(output: Output): boolean {
  const { names, read, write } = output;
  const scripts = names.filter(isScript);
  const stamped = scripts.filter((name) => {
    const code = read(name);
    const mapName = mapNameOf(output, name, code);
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
  /** A script is named before it is stamped, and by its code alone, whereas its ID also depends on its sources. */
  augmentChunkHash({ moduleIds }: { moduleIds: string[] }): string {
    const hash = createHash('sha256').update(VERSION);
    // A module that a plugin has made up has no file.
    for (const id of moduleIds) attempt(ignore, () => hash.update(readFileSync(pathOf(id))));
    return hash.digest('hex');
  },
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

export function esbuildDebugIds(build: EsbuildBuild): void {
  onEsbuildOutput(build, 'debugIds', (output) => (stampAll(output) ? [] : [NO_MAPS]));
}
