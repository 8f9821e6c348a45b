#!/usr/bin/env node
import { describeError } from '../../core/observers/diagnostics.js';
import { VERSION } from '../../platform/version.js';
import { dev } from './dev.js';
import { HELP, type Options, parseOptions } from './options.js';
import { sourceMaps } from './source-maps.js';
import { fail } from './terminal.js';
import { unminify } from './unminify.js';

const COMMANDS: Record<Options['command'], (options: Options) => unknown> = {
  dev,
  unminify,
  'source-maps': sourceMaps,
  help: () => console.log(HELP),
  version: () => console.log(VERSION),
};

function readOptions(): Options {
  try {
    return parseOptions(process.argv.slice(2));
  } catch (error) {
    return fail(`${describeError(error)}\nSee "spanlight --help".`, 2);
  }
}

// The reader of a pipe, such as `head`, has all that it wants.
process.stdout.on('error', () => process.exit());
const options = readOptions();
new Promise((resolve) => resolve(COMMANDS[options.command](options))).catch((error: unknown) =>
  fail(describeError(error), 1),
);
