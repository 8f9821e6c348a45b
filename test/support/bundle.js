import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Bundles an app's source for a page. `spanlight` resolves to the built package, through its `exports`. */
export async function bundle(source, { resolveDir = ROOT, loader = 'js', ...options } = {}) {
  const { outputFiles } = await build({
    stdin: { contents: source, resolveDir, loader },
    bundle: true,
    write: false,
    format: 'iife',
    tsconfigRaw: {},
    logLevel: 'silent',
    ...options,
  });
  return outputFiles[0].text;
}

const bundles = new Map();

/** A script that puts all exports of the given entry points on `Spanlight`. */
export function sdkScript(entries = ['spanlight']) {
  const source = entries.map((entry) => `export * from '${entry}';`).join('\n');
  if (!bundles.has(source)) bundles.set(source, bundle(source, { globalName: 'Spanlight' }));
  return bundles.get(source);
}
