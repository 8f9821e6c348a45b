import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Installs the tools that the `package.json` in `folder` lists, if any is missing. */
export async function installSubPackage(folder) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const isInstalled = (name) => existsSync(join(folder, 'node_modules', name));
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) return;
  const args = ['ci', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
  await promisify(execFile)('npm', args, { cwd: folder });
}
