import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { APP as LAZY_APP } from '../lazy/builds.js';
import { ENTRIES } from '../package/entries.js';
import { ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { installApp, NAMES } from './app.js';

/** The present versions of these frameworks, and of the bundler plugin's dependencies, need newer tools. */
const NEED_NEWER_TOOLS = ['spanlight/angular', 'spanlight/vue', 'spanlight/bundler'];
const LOADABLE = ENTRIES.filter((entry) => !NEED_NEWER_TOOLS.includes(entry));

const under = (name, entry) => entry.replace('spanlight', name);

describe.runIf(process.env.SPANLIGHT_FULL)('old toolchains', { timeout: 300_000 }, () => {
  let app;
  /** The names that each entry point of the modern build exports. */
  const exported = {};
  const exportedUnder = (name) =>
    Object.fromEntries(LOADABLE.map((entry) => [under(name, entry), exported[entry]]));

  beforeAll(async () => {
    app = await installApp();
    for (const entry of LOADABLE) exported[entry] = Object.keys(await import(entry)).sort();
  }, 900_000);
  afterAll(() => app?.remove());

  /** Bundles `source` with no loader and no setting but these, and gives the script and its modules' paths. */
  async function webpack(name, source, target) {
    app.write(`${name}/${target}.js`, source);
    const config = {
      mode: 'production',
      target,
      entry: `./${name}/${target}.js`,
      output: { path: join(app.path, name, 'out'), filename: `${target}.js` },
      // Minifying takes longer than all the rest.
      optimization: { minimize: false, concatenateModules: false },
      performance: false,
    };
    const { stdout } = await app.node(
      '-e',
      `require(process.argv[1])(${JSON.stringify(config)}, (error, stats) => {
        if (error) throw error;
        const { errors, warnings, modules } = stats.toJson({ all: false, errors: true, warnings: true, modules: true, maxModules: Infinity });
        console.log(JSON.stringify({ problems: [...errors, ...warnings], modules: modules.map(({ name }) => name) }));
      })`,
      join(ROOT, 'test/toolchains/node_modules/webpack'),
    );
    const { problems, modules } = JSON.parse(stdout);
    expect(problems).toEqual([]);
    return { file: join(config.output.path, config.output.filename), modules };
  }

  function expectParents(server) {
    for (const flow of ['first', 'second']) {
      const { id } = server.named(flow).data.baseData;
      for (const step of ['after a timer', 'in then', 'in a log'])
        expect(server.named(`${flow} ${step}`).tags['ai.operation.parentId'], `${flow} ${step}`).toBe(id);
      expect(server.named('outside').tags['ai.operation.parentId']).not.toBe(id);
      expect(JSON.stringify(server.otlp.traces)).toContain(`"spanId":"${id}"`);
    }
  }

  test.for(NAMES)('webpack 4 bundles %s for a page', async (name, { open, server }) => {
    const entries = LOADABLE.map((entry) => JSON.stringify(under(name, entry)));
    const { file, modules } = await webpack(
      name,
      `import { checkout } from './checkout.js';
      window.checkout = checkout;
      window.exported = { ${entries.map((entry) => `${entry}: Object.keys(require(${entry})).sort()`)} };`,
      'web',
    );
    const ours = modules.filter((path) => path.includes(`node_modules/${name}/`));
    expect(ours.filter((path) => !path.includes('/dist/legacy/esm/'))).toEqual([]);
    expect(
      ours.filter((path) => /\/(storage|server)-\w+\.js$/.test(path) && !/esm\/\w+\//.test(path)).sort(),
    ).toEqual(
      ['server-absent', 'storage-browser'].map((file) => `./node_modules/${name}/dist/legacy/esm/${file}.js`),
    );

    server.serve('/app.js', readFileSync(file));
    const page = await open(server.serve('/', '<script src="/app.js"></script>'));
    expect(await page.evaluate(() => window.exported)).toEqual(exportedUnder(name));
    expect(
      await page.evaluate((args) => window.checkout(...args), [server.connectionString, server.url]),
    ).toBe(true);
    expectParents(server);
    expect(page.errors).toEqual([]);
  });

  test('webpack 4 splits a lazy app, whose SDK takes over an open span', async ({ open, server }) => {
    app.write('spanlight/telemetry.js', LAZY_APP['telemetry.js'].replace(/.*setUp.*\n/, ''));
    const { file } = await webpack('spanlight', LAZY_APP['main.js'], 'web');
    for (const name of readdirSync(dirname(file)))
      server.serve(`/${name}`, readFileSync(join(file, '..', name)));
    const config = JSON.stringify({ connectionString: server.connectionString });
    const page = await open(
      server.serve('/', `<script>var config = ${config};</script><script src="/web.js"></script>`),
    );
    await page.evaluate(async () => {
      await window.telemetry.startActiveSpan('early', async () => {
        await fetch('/api/200');
        (await window.telemetry.load()).trackEvent({ name: 'late' });
      });
      await window.telemetry.flush();
    });
    const { id } = server.named('early').data.baseData;
    for (const name of ['GET /api/200', 'late'])
      expect(server.named(name).tags['ai.operation.parentId']).toBe(id);
    expect(page.errors).toEqual([]);
  });

  test('webpack 4 bundles it for Node', async ({ server }) => {
    const source = `import { checkout } from './checkout.js'; checkout(...process.argv.slice(2)).then(console.log);`;
    const { file } = await webpack('spanlight', source, 'node');
    expect(await app.node(file, server.connectionString, server.url)).toEqual({
      stdout: 'true\n',
      stderr: '',
    });
    expectParents(server);
  });

  test.for(['jsdom', 'node'])(
    'Jest 27 loads it in its %s environment',
    async (testEnvironment, { server }) => {
      for (const name of NAMES) {
        app.write(`${name}/entries.json`, JSON.stringify(exportedUnder(name)));
        app.write(
          `${name}/settings.json`,
          JSON.stringify({ name, connectionString: server.connectionString }),
        );
      }
      const config = {
        testEnvironment,
        testRegex: 'jest-cases.js$',
        cacheDirectory: join(app.path, '../cache'),
      };
      const args = ['--config', JSON.stringify(config), '--runInBand', '--no-watchman', '--json'];
      const { stdout } = await app.tool('jest/bin/jest.js', ...args);
      expect(JSON.parse(stdout)).toMatchObject({
        success: true,
        numPassedTests: NAMES.length * (LOADABLE.length + 2),
      });
      if (testEnvironment === 'jsdom')
        for (const name of NAMES) expect(server.named(`${name} in jsdom`)).toBeDefined();
    },
  );

  // 4.7 is the first to get the declarations as they are.
  test.for([
    ['3.9', 'typescript-3', 'dist/legacy/types/'],
    ['4.7', 'typescript-4', 'dist/types/'],
  ])('TypeScript %s finds the types of every entry point', async ([, compiler, folder]) => {
    for (const name of NAMES) {
      const lines = ENTRIES.map((entry, index) => `export * as entry${index} from '${under(name, entry)}';`);
      app.write(`${name}/entries.ts`, lines.join('\n'));
    }
    const files = NAMES.flatMap((name) => [`./${name}/entries.ts`, `./${name}/types.ts`]);
    const options = '--noEmit --strict --skipLibCheck --target es2017 --moduleResolution node --listFiles';
    const { stdout } = await app.tool(`${compiler}/bin/tsc`, ...options.split(' '), ...files);
    const ours = stdout
      .split('\n')
      .filter((path) => NAMES.some((name) => path.includes(`node_modules/${name}/`)));
    expect(ours.length).toBeGreaterThanOrEqual(ENTRIES.length);
    expect(ours.filter((path) => !path.includes(folder))).toEqual([]);
  });
});
