import { configDefaults, defineConfig } from 'vitest/config';
import { parseCLI } from 'vitest/node';
import { HEAVY_FILES } from './test/support/heavy-files.js';

const namesFiles = parseCLI(['vitest', ...process.argv.slice(2)]).filter.length > 0;
const skipsHeavy = !process.env.SPANLIGHT_FULL && !namesFiles;
const whollyHeavy = Object.keys(HEAVY_FILES)
  .filter((name) => !HEAVY_FILES[name].length)
  .map((name) => `test/${name}.test.js`);

export default defineConfig({
  define: { SPANLIGHT_VERSION: '"0.0.0"' },
  resolve: {
    alias: {
      '#context-storage': '/src/context/storage-node.ts',
      '#server-only': '/src/server-only/present.ts',
    },
  },
  // Node 20 has no `using`, which tests undo their spies with.
  oxc: { target: 'node20', include: /\.(test\.js|ts)$/, exclude: [] },
  test: {
    include: ['test/**/*.test.js'],
    exclude: [...configDefaults.exclude, ...(skipsHeavy ? whollyHeavy : [])],
    setupFiles: skipsHeavy ? ['test/support/skip-heavy.js'] : [],
    globalSetup: process.env.SPANLIGHT_FULL ? ['test/backends/build.js'] : [],
    // Tests load the built package as Node would, not through Vite's transform.
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    // Loading the browser drivers again for each file would take a minute in all.
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000 } },
  },
});
