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

/** Go leaves alone what is up to date. */
async function build() {
  for (const [module, packages] of Object.entries(PACKAGES)) {
    const command = ['-C', join(FOLDER, module), 'build', '-buildvcs=false', '-o', `${BIN}/`, ...packages];
    await promisify(execFile)('go', command).catch((error) => {
      throw error.code === 'ENOENT' ? new Error('SPANLIGHT_FULL needs Go, to build test/backends.') : error;
    });
  }
}

/** Vitest's global setup, where no time limit applies. */
export async function setup(project) {
  const { testFiles } = await project.globTestFiles(project.vitest.filenamePattern);
  if (testFiles.some((file) => file.includes('/test/backends/'))) await build();
}

// `.ci/run` starts the build by itself, ahead of the tests.
if (process.argv[1] === fileURLToPath(import.meta.url)) await build();
