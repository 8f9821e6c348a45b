import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

/** The names by which apps import the package. */
export const ENTRIES = Object.keys(exports)
  .filter((path) => exports[path].import)
  .map((path) => 'spanlight' + path.slice(1));
