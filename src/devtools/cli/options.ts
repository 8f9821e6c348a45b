import { parseArgs } from 'node:util';
import { DEFAULT_MAX_ITEMS } from '../model/store.js';

/** Where OpenTelemetry's HTTP exporters send unless told otherwise. */
const DEFAULT_PORT = 4318;

export const HELP = `Usage: spanlight dev [options]

Collects telemetry on this machine and shows it on a live page. It takes
Application Insights envelopes and OTLP/JSON, plain or gzipped, from any SDK.

Options:
  -p, --port <number>       Port on 127.0.0.1; 0 takes a free one (default ${DEFAULT_PORT})
      --max-items <number>  How many items to keep (default ${DEFAULT_MAX_ITEMS})
      --jsonl               Print each item as a line of JSON; the rest goes to stderr
  -h, --help                Print this help
  -v, --version             Print the version

For scripts:
  GET /api/items?kind=span,error&q=words&traceId=<id>&after=<id>&limit=<number>
  DELETE /api/items`;

export interface Options {
  command: 'dev' | 'help' | 'version';
  port: number;
  maxItems: number;
  jsonl: boolean;
}

function numberIn(option: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`--${option} must be a whole number from ${least} to ${most}, not "${text}".`);
}

/** Throws an error that names the cause for arguments that are mistaken. */
export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      port: { type: 'string', short: 'p', default: String(DEFAULT_PORT) },
      'max-items': { type: 'string', default: String(DEFAULT_MAX_ITEMS) },
      jsonl: { type: 'boolean', default: false },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
    },
  });
  const command = positionals.join(' ');
  if (command && command !== 'dev') throw new Error(`Unknown command "${command}". The command is "dev".`);
  return {
    command: values.version ? 'version' : values.help || !command ? 'help' : 'dev',
    port: numberIn('port', values.port, 0, 65535),
    maxItems: numberIn('max-items', values['max-items'], 1, 100000),
    jsonl: values.jsonl,
  };
}
