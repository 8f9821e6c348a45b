import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pack } from '../package/pack.js';
import { ROOT } from '../support/bundle.js';
import { INCUMBENT } from '../support/incumbent.js';
import { installSubPackage } from '../support/sub-package.js';

const TOOLS = join(ROOT, 'test/toolchains');

/** The package's own name, and its alias. */
export const NAMES = ['spanlight', INCUMBENT];

/** Optional peers, in versions that the old tools can read. */
const PEERS = {
  '@opentelemetry/api': '1.9.0',
  '@opentelemetry/api-logs': '0.200.0',
  '@types/react': '16.9.56',
  csstype: '3.0.11',
  '@types/prop-types': '15.7.5',
  react: '16.14.0',
};

/**
 * Installs the packed package in an app outside the checkout, where nothing of the project's own `node_modules`
 * can be found. The files of `./app` are there once for each name, in a folder of that name.
 */
export async function installApp() {
  const scratch = mkdtempSync(join(tmpdir(), 'spanlight-toolchains-'));
  const path = join(scratch, 'app');
  // `npm test` passes its own project's folder on, and Node would look for packages in NODE_PATH.
  const { npm_config_local_prefix, NODE_PATH, ...env } = process.env;
  const run = (command, args) =>
    promisify(execFile)(command, args, { cwd: path, env, maxBuffer: 1e8 }).catch((error) => {
      throw new Error(error.message + error.stdout);
    });
  const write = (name, text) => writeFileSync(join(path, name), text);

  const [tarball] = await Promise.all([pack(join(scratch, 'package')), installSubPackage(TOOLS)]);
  const dependencies = { ...PEERS, ...Object.fromEntries(NAMES.map((name) => [name, `file:${tarball}`])) };
  mkdirSync(path);
  write('package.json', JSON.stringify({ name: 'app', private: true, dependencies }));
  await run('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund']);

  for (const name of NAMES) {
    cpSync(join(TOOLS, 'app'), join(path, name), { recursive: true });
    for (const file of ['checkout.js', 'jest-cases.js', 'types.ts']) {
      const text = readFileSync(join(TOOLS, 'app', file), 'utf8');
      write(join(name, file), text.replaceAll("'spanlight", `'${name}`));
    }
  }

  return {
    path,
    write,
    node: (...args) => run(process.execPath, args),
    /** Runs a script of one of the old tools in the app. */
    tool: (script, ...args) => run(process.execPath, [join(TOOLS, 'node_modules', script), ...args]),
    remove: () => rmSync(scratch, { recursive: true, force: true }),
  };
}
