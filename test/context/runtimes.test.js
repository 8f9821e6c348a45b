import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect } from 'vitest';
import { withApp } from '../bundler/build.js';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { installSubPackage } from '../support/sub-package.js';

const FOLDER = join(import.meta.dirname, 'runtimes');
const FLOWS = readFileSync(join(FOLDER, 'flows.js'), 'utf8');

/** No update checks, crash reports or metrics. */
const QUIET = {
  DO_NOT_TRACK: '1',
  BUN_ENABLE_CRASH_REPORTING: '0',
  DENO_NO_UPDATE_CHECK: '1',
  NO_COLOR: '1',
};

/** npm installs each runtime's program in a package for this platform. */
function program(scope, path) {
  const folder = join(FOLDER, 'node_modules', scope);
  return join(folder, readdirSync(folder).sort()[0], path);
}

/** The instance is made at module scope, and draws an id there. */
const startOf = ({ connectionString }, entry = 'spanlight') => `
  import { ApplicationInsights } from '${entry}';
  const appInsights = new ApplicationInsights({ config: { connectionString: '${connectionString}' } });
  appInsights.loadAppInsights();
  appInsights.getTraceCtx();
  ${FLOWS.replace('export ', '')}`;

function expectRightParents(server) {
  const spans = server.ofKind('RemoteDependency').filter(({ data }) => !/^GET/.test(data.baseData.name));
  const names = new Map(spans.map(({ data: { baseData } }) => [baseData.id, baseData.name]));
  const pairs = spans.map(({ data, tags }) => [
    data.baseData.name,
    names.get(tags['ai.operation.parentId']) ?? '',
  ]);
  expect(pairs).toEqual(pairs.map(([name]) => [name, name.split('/').slice(0, -1).join('/')]));
  expect(pairs).toHaveLength(3 * 9 + 2);
}

const workerdConfig = (flag) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker", esModule = embed "worker.js")],
        compatibilityDate = "2025-01-01",
        compatibilityFlags = ["${flag}"],
      )),
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`;

describe.runIf(process.env.SPANLIGHT_FULL)('overlapping flows have the right parents', () => {
  beforeAll(() => installSubPackage(FOLDER));

  test.for([
    ['Bun', '@oven', 'bin/bun', ['--no-install']],
    ['Deno', '@deno', 'deno', ['run', '--no-remote', '--allow-env', '--allow-net=127.0.0.1']],
  ])('in %s', async ([, scope, path, args], { server }) => {
    const files = {
      'package.json': '{ "type": "module", "dependencies": { "spanlight": "*" } }',
      'main.js': `${startOf(server)}; console.log(JSON.stringify(await runFlows(appInsights, '${server.url}/api/200')));`,
    };
    const { stdout } = await withApp(files, (cwd) =>
      promisify(execFile)(program(scope, path), [...args, 'main.js'], { cwd, env: { ...QUIET, HOME: cwd } }),
    );
    expect(JSON.parse(stdout)).toEqual([]);
    expectRightParents(server);
  });

  test.for([
    ['spanlight', 'nodejs_als'],
    ['spanlight/lite', 'nodejs_compat'],
  ])('in workerd, with %s and the flag %s', async ([entry, flag], { server }) => {
    const worker = await bundle(
      `${startOf(server, entry)};
       export default { fetch: async () => Response.json(await runFlows(appInsights, '${server.url}/api/200')) };`,
      // As Wrangler bundles.
      { format: 'esm', conditions: ['workerd', 'worker', 'browser'], external: ['node:*'] },
    );
    await withApp({ 'worker.js': worker, 'config.capnp': workerdConfig(flag) }, async (cwd) => {
      const args = ['serve', 'config.capnp', '--control-fd=3'];
      const stdio = ['ignore', 'inherit', 'inherit', 'pipe'];
      const workerd = spawn(program('@cloudflare', 'bin/workerd'), args, { cwd, env: QUIET, stdio });
      const exited = once(workerd, 'exit');
      try {
        const [listening] = await Promise.race([once(workerd.stdio[3], 'data'), exited]);
        const { port } = JSON.parse(listening);
        expect(await (await fetch(`http://127.0.0.1:${port}`)).json()).toEqual([]);
      } finally {
        workerd.kill('SIGKILL');
        await exited;
      }
    });
    expectRightParents(server);
  });
});
