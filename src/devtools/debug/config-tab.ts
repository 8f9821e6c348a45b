import { isObject, keysOf, type Plain, plainToText, read, toPlain } from '../../platform/values.js';
import { pairs } from '../view/details.js';
import { el, region, showIfChanged } from '../view/dom.js';
import type { Tab } from '../view/tab.js';
import { misspellingsIn } from './misspelled-keys.js';

const MAX_DEPTH = 5;

/** Headers are where a config holds credentials, and the panel ends up in screenshots. */
const SECRET_KEY = /^(customHeaders|headers)$/;

/** Plugins and other instances are named, not opened: they lead to the whole SDK. */
function describe(value: unknown, key: string, depth = 0): Plain {
  if (value != null && SECRET_KEY.test(key)) return '[hidden]';
  if (value instanceof RegExp) return String(value);
  if (!isObject(value)) return toPlain(value);
  if (depth >= MAX_DEPTH) return '[too deep]';
  if (Array.isArray(value)) return value.map((one) => describe(one, '', depth + 1));
  const name = read(value, 'identifier') ?? read(read(value, 'constructor'), 'name') ?? 'Object';
  if (name !== 'Object') return `[${String(name)}]`;
  return Object.fromEntries(
    keysOf(value).map((inner) => [inner, describe(read(value, inner), inner, depth + 1)]),
  );
}

/** The config as it stands, defaults included. */
export function configTab(config: () => object): Tab<{ key: string; value: Plain }> {
  const element = region('Configuration', 'details');
  return {
    name: 'Config',
    hint: 'The configuration appears here once the SDK is loaded.',
    element,
    rowsOf: (_, matches) =>
      keysOf(config())
        .sort()
        .map((key) => ({ key, value: describe(read(config(), key), key) }))
        .filter(
          ({ key, value }) =>
            value !== undefined && matches({ kind: 'log', time: 0, name: `${key}=${plainToText(value)}` }),
        ),
    show: (rows) =>
      showIfChanged(
        element,
        ...misspellingsIn(config()).map((hint) => el('p', 'notice warn', hint)),
        pairs(rows.map(({ key, value }) => [key, JSON.stringify(value)])) ?? el('dl'),
      ),
  };
}
