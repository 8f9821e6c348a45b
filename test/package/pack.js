import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../support/bundle.js';
import { ENTRIES } from './entries.js';

/**
 * Packs the built package in the new folder `copy`, and gives the tarball's path. The copy has no `prepare`,
 * which would rebuild `dist` under the other tests.
 */
export async function pack(copy) {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  delete manifest.scripts.prepare;
  const subpaths = ENTRIES.filter((entry) => entry !== 'spanlight').map((entry) =>
    entry.replace('spanlight/', ''),
  );
  for (const name of ['dist', 'README.md', 'LICENSE', '.gitignore', ...subpaths])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const { stdout } = await promisify(execFile)('npm', ['pack', '--silent'], { cwd: copy });
  return join(copy, stdout.trim());
}
