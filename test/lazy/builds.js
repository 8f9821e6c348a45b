import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { withApp } from '../bundler/build.js';

const BUNDLERS = {
  async esbuild(folder, outdir) {
    const { build } = await import('esbuild');
    const options = { bundle: true, splitting: true, format: 'esm', minify: true, logLevel: 'silent' };
    await build({ entryPoints: [join(folder, 'main.js')], outdir, tsconfigRaw: {}, ...options });
  },

  async vite(folder, outDir) {
    const { build } = await import('vite');
    const output = { entryFileNames: 'main.js', chunkFileNames: '[name]-[hash].js' };
    const rollupOptions = { input: join(folder, 'main.js'), output };
    await build({ root: folder, configFile: false, logLevel: 'silent', build: { outDir, rollupOptions } });
  },

  async webpack(folder, path) {
    const { default: webpack } = await import('webpack');
    const config = { mode: 'production', context: folder, entry: './main.js', output: { path } };
    const stats = await new Promise((resolve, reject) =>
      webpack(config, (error, stats) => (error ? reject(error) : resolve(stats))),
    );
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  },
};

export const BUNDLER_NAMES = Object.keys(BUNDLERS);

/** An app that does nothing but load lazily. `telemetry.js` runs `window.setUp` on its config and its instance. */
export const APP = {
  'main.js': `import { loadLazily } from 'spanlight/lazy';
window.telemetry = loadLazily(() => import('./telemetry.js'), window.options);`,
  'telemetry.js': `import { ApplicationInsights } from 'spanlight';
const appInsights = (window.appInsights = new ApplicationInsights({ config: window.config }).loadAppInsights());
window.setUp?.(appInsights);
export default appInsights;`,
};

/** The files of a production build, by name. */
export function buildApp(bundler, files = APP) {
  return withApp(files, async (folder) => {
    const out = join(folder, 'out');
    await BUNDLERS[bundler](folder, out);
    const names = readdirSync(out).filter((name) => name.endsWith('.js'));
    return Object.fromEntries(names.map((name) => [name, readFileSync(join(out, name), 'utf8')]));
  });
}

/** The names of `main.js` and of every chunk that loads with it. */
export function upFront(build) {
  const names = new Set(['main.js']);
  for (const name of names)
    for (const [, chunk] of build[name].matchAll(/(?:from|import) ?["']\.\/([^"']+)/g)) names.add(chunk);
  return [...names];
}

/** Their bytes, each gzipped by itself. The bundler's own code for loading chunks counts too. */
export async function upFrontSize(bundler) {
  const build = await buildApp(bundler);
  return upFront(build).reduce((sum, name) => sum + gzipSync(build[name], { level: 9 }).length, 0);
}
