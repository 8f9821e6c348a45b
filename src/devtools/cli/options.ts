import { parseArgs } from 'node:util';
import { DEFAULT_MAX_ITEMS } from '../model/store.js';

/** Where OpenTelemetry's HTTP exporters send unless told otherwise. */
const DEFAULT_PORT = 4318;
const DEFAULT_OUT = 'source-maps';

/** The flags that each command takes. */
const FLAGS = {
  dev: ['port', 'max-items', 'jsonl', 'source-maps'],
  unminify: ['source-maps'],
  'source-maps': ['out', 'base', 'dry-run'],
};

type Command = keyof typeof FLAGS;

export const HELP = `Usage: spanlight dev [options]
       spanlight unminify --source-maps <folder> [file]
       spanlight source-maps <folder> [options]

spanlight dev
Collects telemetry on this machine and shows it on a live page. It takes
Application Insights envelopes and OTLP/JSON, plain or gzipped, from any SDK.

  -p, --port <number>       Port on 127.0.0.1; 0 takes a free one (default ${DEFAULT_PORT})
      --max-items <number>  How many items to keep (default ${DEFAULT_MAX_ITEMS})
      --jsonl               Print each item as a line of JSON; the rest goes to stderr
      --source-maps <where> Show stacks in their sources, from the maps in this folder
                            or on this loopback server. It may be repeated

For scripts:
  GET /api/items?kind=span,error&q=words&traceId=<id>&after=<id>&limit=<number>
  DELETE /api/items

spanlight unminify
Prints a stack with its original files, lines and functions. It reads the file,
or else standard input: a stack of any browser, an export from Azure, or JSON.

      --source-maps <where> As above. It is required

spanlight source-maps
Moves the maps out of a build's public folder, laid out for Azure's container.

      --out <folder>        Where they go (default ${DEFAULT_OUT})
      --base <url>          The URL or path at which the folder is served (default /)
      --dry-run             Only print where they would go

All commands:
  -h, --help                Print this help
  -v, --version             Print the version`;

export interface Options {
  command: Command | 'help' | 'version';
  port: number;
  maxItems: number;
  jsonl: boolean;
  sourceMaps: string[];
  /** The file or folder that follows the command. */
  path?: string;
  out: string;
  base: string;
  isDryRun: boolean;
}

function numberIn(option: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`--${option} must be a whole number from ${least} to ${most}, not "${text}".`);
}

function checkedCommand([command, ...paths]: string[], flags: string[]): Command {
  if (!Object.hasOwn(FLAGS, command))
    throw new Error(`Unknown command "${command}". The commands are dev, unminify and source-maps.`);
  const stray = flags.find((flag) => !FLAGS[command as Command].includes(flag));
  if (stray) throw new Error(`${command} does not take --${stray}.`);
  const extra = paths[command === 'dev' ? 0 : 1];
  if (extra !== undefined) throw new Error(`${command} does not take "${extra}".`);
  if (command === 'unminify' && !flags.includes('source-maps'))
    throw new Error('unminify needs --source-maps and the folder that holds the maps.');
  if (command === 'source-maps' && !paths.length)
    throw new Error("source-maps needs the build's public folder, such as dist.");
  return command as Command;
}

/** Throws an error that names the cause for arguments that are mistaken. */
export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      port: { type: 'string', short: 'p' },
      'max-items': { type: 'string' },
      jsonl: { type: 'boolean' },
      'source-maps': { type: 'string', multiple: true },
      out: { type: 'string' },
      base: { type: 'string' },
      'dry-run': { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
    },
  });
  const wantsHelp = values.help || !positionals.length;
  return {
    command: values.version
      ? 'version'
      : wantsHelp
        ? 'help'
        : checkedCommand(positionals, Object.keys(values)),
    port: numberIn('port', values.port ?? String(DEFAULT_PORT), 0, 65535),
    maxItems: numberIn('max-items', values['max-items'] ?? String(DEFAULT_MAX_ITEMS), 1, 100000),
    jsonl: !!values.jsonl,
    sourceMaps: values['source-maps'] ?? [],
    path: positionals[1],
    out: values.out ?? DEFAULT_OUT,
    base: values.base ?? '/',
    isDryRun: !!values['dry-run'],
  };
}
