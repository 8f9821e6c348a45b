#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describeError } from '../../core/observers/diagnostics.js';
import { VERSION } from '../../platform/version.js';
import { startCollector } from '../collector/server.js';
import type { Entry } from '../model/entry.js';
import { connectionStringOf } from '../model/protocol.js';
import { HELP, type Options, parseOptions } from './options.js';

function fail(message: string, exitCode: number): never {
  console.error(`spanlight: ${message}`);
  process.exit(exitCode);
}

function printLines(entries: Entry[]): void {
  for (const entry of entries) console.log(JSON.stringify(entry));
}

function printRejections(entries: Entry[]): void {
  const [first, ...more] = entries.filter(({ kind }) => kind === 'rejected');
  if (!first) return;
  const line = `Rejected ${first.name}: ${first.reason}${more.length ? ` (and ${more.length} more)` : ''}`;
  // Any page can post, and control characters would let it drive the terminal.
  console.error(line.replace(/\p{Cc}/gu, ' '));
}

async function dev({ port, maxItems, jsonl }: Options): Promise<void> {
  const viewerPath = createRequire(import.meta.url).resolve('spanlight/browser/viewer.min.js');
  const url = await startCollector({
    port,
    maxItems,
    viewerScript: readFileSync(viewerPath, 'utf8'),
    onEntries: jsonl ? printLines : printRejections,
  }).catch((error: NodeJS.ErrnoException) =>
    fail(
      error.code === 'EADDRINUSE'
        ? `Port ${port} is in use. Stop what listens there, or choose another with --port (0 takes a free one).`
        : `Cannot listen on port ${port}: ${error.message}`,
      1,
    ),
  );
  // The reader of a pipe, such as `head`, has all that it wants.
  process.stdout.on('error', () => process.exit());
  console[jsonl ? 'error' : 'log'](`Spanlight is collecting. Press Ctrl+C to stop.

  Viewer             ${url}
  Connection string  ${connectionStringOf(url)}
  OTLP/JSON          ${url}/v1/traces, /v1/logs, /v1/metrics
`);
}

function readOptions(): Options {
  try {
    return parseOptions(process.argv.slice(2));
  } catch (error) {
    return fail(`${describeError(error)}\nSee "spanlight --help".`, 2);
  }
}

const options = readOptions();
if (options.command === 'dev') void dev(options);
else console.log(options.command === 'help' ? HELP : VERSION);
