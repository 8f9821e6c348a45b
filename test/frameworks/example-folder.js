import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { vi } from 'vitest';
import { ROOT } from '../support/bundle.js';

export const BUILD_TIMEOUT_MS = 900_000;

const GENERATED = ['node_modules', 'dist', '.angular', '.svelte-kit'];

/** Replaces `before`, which must be there, in a file. */
export function edit(path, before, after) {
  const text = readFileSync(path, 'utf8');
  if (!text.includes(before)) throw new Error(`${path} does not contain ${before}`);
  writeFileSync(path, text.replace(before, after));
}

/**
 * Installs a copy of an example, with the package packed as for a registry, as `{ path, node, serve, remove }`.
 * `SPANLIGHT_EXAMPLES` names a folder in which the copies are kept, so that the next run installs less.
 */
export async function installExample(name, variables) {
  const kept = process.env.SPANLIGHT_EXAMPLES;
  const root = kept ?? mkdtempSync(join(tmpdir(), `spanlight-${name}-`));
  const path = join(root, 'examples', name);
  for (const stale of [
    join(root, 'dist'),
    join(path, 'node_modules/spanlight'),
    join(path, 'node_modules/.vite'),
  ])
    rmSync(stale, { recursive: true, force: true });
  cpSync(join(ROOT, 'dist'), join(root, 'dist'), { recursive: true });
  // It is built already, and npm would run `prepare` to pack it.
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(root, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(ROOT, 'examples', name), path, {
    recursive: true,
    filter: (source) => !GENERATED.includes(basename(source)),
  });

  // `npm test` passes its own project's folder on, which would have npm install there.
  const inherited = Object.entries(process.env).filter(
    ([variable]) =>
      !/^(npm_config_local_prefix|NODE_ENV|VITEST.*|BASE_URL|MODE|DEV|PROD|SSR)$/.test(variable),
  );
  const options = { cwd: path, env: { ...Object.fromEntries(inherited), ...variables } };
  const run = (command, ...args) =>
    promisify(execFile)(command, args, options).catch((error) => {
      throw new Error(error.message + error.stdout);
    });
  await run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts');

  return {
    path,
    /** Runs Node in the example, and gives all that it printed. */
    node: (...args) => run(process.execPath, ...args).then(({ stdout, stderr }) => stdout + stderr),
    /** Starts a server that prints its address, as `{ origin, output, stop }`. */
    async serve(...args) {
      const child = spawn(process.execPath, [...args, '--host', '127.0.0.1', '--port', '0'], options);
      const server = { output: '', stop: async () => child.kill('SIGKILL') && once(child, 'exit') };
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => (server.output += stripVTControlCharacters(String(text))));
      server.origin = await vi
        .waitUntil(() => /(http:\/\/127\.0\.0\.1:\d+)\//.exec(server.output)?.[1], { timeout: 180_000 })
        .catch(async () => {
          await server.stop();
          throw new Error(`The server did not start: ${server.output}`);
        });
      return server;
    },
    remove: () => kept || rmSync(root, { recursive: true, force: true }),
  };
}
