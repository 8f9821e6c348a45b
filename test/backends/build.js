import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const FOLDER = fileURLToPath(new URL('.', import.meta.url));
export const BIN = join(FOLDER, 'bin');

/** Jaeger needs an older Collector than ours, so it has a module of its own. */
const PACKAGES = {
  otel: ['./collector', './stock'],
  jaeger: ['github.com/jaegertracing/jaeger/cmd/jaeger'],
};

/** Vitest's global setup, where no time limit applies. Go leaves alone what is up to date. */
export async function setup(project) {
  const isWanted = (filter) => 'test/backends/'.includes(filter) || filter.includes('backends');
  const filters = project.vitest.filenamePattern ?? [];
  if (filters.length && !filters.some(isWanted)) return;
  for (const [module, packages] of Object.entries(PACKAGES)) {
    const command = ['-C', join(FOLDER, module), 'build', '-buildvcs=false', '-o', `${BIN}/`, ...packages];
    await promisify(execFile)('go', command).catch((error) => {
      throw error.code === 'ENOENT' ? new Error('SPANLIGHT_FULL needs Go, to build test/backends.') : error;
    });
  }
}
