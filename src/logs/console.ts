import { isError } from '@nevware21/ts-utils';
import type { Instrumentation } from '../core/plugins/types.js';
import { optionalGlobal } from '../platform/globals.js';
import { stopAll } from '../platform/guard.js';
import { patchMethod } from '../platform/patch.js';
import { toText } from '../platform/values.js';
import { SeverityNumber } from './severity.js';
import type { ConsoleLevel, ILogger } from './types.js';

/** How the SDK's own diagnostics begin. */
const OWN_PREFIX = 'Spanlight ';

function describe(value: unknown): string {
  return isError(value) ? `${toText(value.name)}: ${toText(value.message)}` : toText(value);
}

/** The line that the console would show, with its `%s` and other specifiers filled in. */
function format(args: unknown[]): string {
  const [first, ...rest] = args;
  if (typeof first !== 'string' || !rest.length) return args.map(describe).join(' ');
  const line = first.replace(/%[sdifoOc%]/g, (specifier) => {
    if (specifier === '%%') return '%';
    if (!rest.length) return specifier;
    const text = describe(rest.shift());
    if (specifier === '%c') return '';
    if (specifier === '%f') return String(parseFloat(text));
    return specifier === '%d' || specifier === '%i' ? String(parseInt(text, 10)) : text;
  });
  return [line, ...rest.map(describe)].join(' ');
}

/** Logs what is written to the console, which still shows it. */
export function consoleBridge(logger: ILogger, levels: true | ConsoleLevel[]): Instrumentation {
  const { TRACE, DEBUG, INFO, WARN, ERROR } = SeverityNumber;
  const severities = { trace: TRACE, debug: DEBUG, log: INFO, info: INFO, warn: WARN, error: ERROR };
  // An initializer or a `toJSON` may write to the console while a line is being logged.
  let isLogging = false;

  function log(level: ConsoleLevel, args: unknown[]): void {
    const severityNumber = severities[level];
    const isOwn = typeof args[0] === 'string' && args[0].startsWith(OWN_PREFIX);
    if (isLogging || isOwn || !logger.enabled({ severityNumber })) return;
    isLogging = true;
    try {
      logger.emit({ severityNumber, severityText: level, body: format(args), exception: args.find(isError) });
    } finally {
      isLogging = false;
    }
  }

  return {
    name: 'console',
    install(core) {
      const stops = (Object.keys(severities) as ConsoleLevel[])
        .filter((level) => levels === true || levels.includes(level))
        .map((level) =>
          patchMethod(
            optionalGlobal('console'),
            level,
            (args) => log(level, args),
            core.parts.diagnostics.report,
          ),
        );
      return stopAll(stops);
    },
  };
}
