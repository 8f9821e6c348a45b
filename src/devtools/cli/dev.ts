import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { startCollector } from '../collector/server.js';
import type { Entry } from '../model/entry.js';
import { connectionStringOf } from '../model/protocol.js';
import { Unminifier } from '../source-maps/unminifier.js';
import type { Options } from './options.js';
import { fail, printable } from './terminal.js';

function printLines(entries: Entry[]): void {
  for (const entry of entries) console.log(JSON.stringify(entry));
}

function printRejections(entries: Entry[]): void {
  const [first, ...more] = entries.filter(({ kind }) => kind === 'rejected');
  if (!first) return;
  const line = `Rejected ${first.name}: ${first.reason}${more.length ? ` (and ${more.length} more)` : ''}`;
  console.error(printable(line));
}

/** `spanlight dev`. */
export async function dev({ port, maxItems, jsonl, sourceMaps }: Options): Promise<void> {
  const viewerPath = createRequire(import.meta.url).resolve('spanlight/browser/viewer.min.js');
  const url = await startCollector({
    port,
    maxItems,
    unminifier: sourceMaps.length ? new Unminifier(sourceMaps) : undefined,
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
  console[jsonl ? 'error' : 'log'](`Spanlight is collecting. Press Ctrl+C to stop.

  Viewer             ${url}
  Connection string  ${connectionStringOf(url)}
  OTLP/JSON          ${url}/v1/traces, /v1/logs, /v1/metrics
`);
}
