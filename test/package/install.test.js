import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { bundle, ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { ENTRIES } from './entries.js';
import { pack } from './pack.js';

const run = (command, args, cwd) => promisify(execFile)(command, args, { cwd, maxBuffer: 1e8 });
const scratch = mkdtempSync(join(tmpdir(), 'spanlight-install-'));
let tarball;

beforeAll(async () => {
  tarball = await pack(join(scratch, 'package'));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('publint and attw find nothing', { timeout: 300_000 }, async () => {
  const bin = (name) => join(ROOT, 'node_modules/.bin', name);
  expect((await run(bin('publint'), [tarball, '--strict'])).stdout).not.toMatch(/Errors|Warnings/);
  expect((await run(bin('attw'), [tarball, '--format', 'ascii'])).stdout).toContain('No problems found');
});

// Installing from git fetches all dev dependencies and builds the last commit, which takes minutes.
const SOURCES = process.env.SPANLIGHT_FULL ? ['a tarball', 'a git URL'] : ['a tarball'];

describe.for(SOURCES)('installed from %s', (source) => {
  const app = join(scratch, source.replaceAll(' ', '-'));
  const sendSpan = (server, name) => `
    const appInsights = new ApplicationInsights({ config: { connectionString: '${server.connectionString}' } }).loadAppInsights();
    appInsights.startActiveSpan('${name}', async () => {
      await new Promise((resolve) => setTimeout(resolve));
      appInsights.trackEvent({ name: 'inside ${name}' });
    }).then(() => appInsights.flush());`;

  async function expectSpans(server, names) {
    await expect.poll(() => server.envelopes).toHaveLength(2 * names.length);
    for (const name of names)
      expect(server.named(`inside ${name}`).tags['ai.operation.parentId']).toBe(
        server.named(name).data.baseData.id,
      );
  }

  beforeAll(async () => {
    const spec = source === 'a tarball' ? `file:${tarball}` : `git+${pathToFileURL(ROOT)}`;
    const dependencies = {
      spanlight: spec,
      ...(source === 'a tarball' && { '@microsoft/applicationinsights-web': spec }),
    };
    mkdirSync(app);
    writeFileSync(join(app, 'package.json'), JSON.stringify({ name: 'app', private: true, dependencies }));
    await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund'], app);
  }, 1_200_000);

  test('it sends a span from a bundled page and a Web Worker', async ({ open, server }) => {
    for (const name of ['page', 'worker']) {
      server.serve(
        `/${name}.js`,
        await bundle(`import { ApplicationInsights } from 'spanlight'; ${sendSpan(server, name)}`, {
          resolveDir: app,
        }),
      );
    }
    await open(
      server.serve('/', `<script src="/page.js"></script><script>new Worker('/worker.js')</script>`),
    );
    await expectSpans(server, ['page', 'worker']);
  });

  test('it sends a span from Node, as ESM and as CommonJS', async ({ server }) => {
    const name = source === 'a tarball' ? '@microsoft/applicationinsights-web' : 'spanlight';
    writeFileSync(
      join(app, 'app.mjs'),
      `import { ApplicationInsights } from 'spanlight'; ${sendSpan(server, 'esm')}`,
    );
    writeFileSync(
      join(app, 'app.cjs'),
      `const { ApplicationInsights } = require('${name}'); ${sendSpan(server, 'cjs')}`,
    );
    for (const file of ['app.mjs', 'app.cjs'])
      expect(await run(process.execPath, [file], app)).toEqual({ stdout: '', stderr: '' });
    await expectSpans(server, ['esm', 'cjs']);
  });

  test('its command runs', async () => {
    expect((await run(join(app, 'node_modules/.bin/spanlight'), ['dev', '--help'], app)).stdout).toContain(
      '--port',
    );
  });
});

test('every entry point loads both ways with the same names, and starts nothing', async () => {
  // Angular's own packages load only beside its compiler, so the test of the Angular example loads that entry.
  const entries = ENTRIES.filter((entry) => entry !== 'spanlight/angular');
  const script = `
    import { createRequire } from 'node:module';
    const natives = [fetch, setTimeout, Promise, console.log, process.listenerCount('beforeExit')];
    const names = (exports) => Object.keys(exports).sort().join();
    for (const entry of ${JSON.stringify(entries)}) {
      if (names(await import(entry)) !== names(createRequire(process.cwd() + '/')(entry))) console.log(entry);
    }
    console.log([fetch, setTimeout, Promise, console.log, process.listenerCount('beforeExit')].every((value, index) => value === natives[index]));`;
  expect((await run(process.execPath, ['--input-type=module', '-e', script], ROOT)).stdout).toBe('true\n');
});

test('a page loads it as native ES modules, through an import map', async ({ open, server }) => {
  const { metafile, warnings } = await build({
    stdin: { contents: `export * from 'spanlight'`, resolveDir: ROOT },
    absWorkingDir: ROOT,
    // The paths become URLs, so none may leave the checkout, even if `node_modules` is a link.
    preserveSymlinks: true,
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    logLevel: 'error',
  });
  expect(warnings).toEqual([]);
  const imports = {};
  for (const [file, input] of Object.entries(metafile.inputs)) {
    if (file !== '<stdin>') server.serve(`/${file}`, readFileSync(join(ROOT, file)));
    for (const { original, path } of input.imports)
      if (original && !original.startsWith('.')) imports[original] = `/${path}`;
  }
  const page = await open(
    server.serve(
      '/',
      `<script type="importmap">${JSON.stringify({ imports })}</script><script type="module">
    import { ApplicationInsights } from 'spanlight';
    new ApplicationInsights({ config: { connectionString: '${server.connectionString}', maxBatchInterval: 1 } }).loadAppInsights().startSpan('native').end();
  </script>`,
    ),
  );
  await expect.poll(() => [page.errors, !!server.named('native')]).toEqual([[], true]);
});
