import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import * as spanlight from 'spanlight/bundler';
import { ROOT } from '../support/bundle.js';

/** Calls `use(folder)` with an app made of `files`, in which the built package is installed. */
export async function withApp(files, use) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'spanlight-app-')));
  try {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules/spanlight'), 'junction');
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Bundles the first of `files` with esbuild and the plugin, as `{ code, warnings }`. */
export function buildTransformed(files, { plugin, ...options } = {}) {
  return withApp(files, async (folder) => {
    const { outputFiles, warnings } = await build({
      entryPoints: [join(folder, Object.keys(files)[0])],
      bundle: true,
      write: false,
      preserveSymlinks: true,
      logLevel: 'silent',
      plugins: [spanlight.esbuild(plugin)],
      ...options,
    });
    return { code: outputFiles[0].text, warnings: warnings.map(({ text }) => text) };
  });
}
