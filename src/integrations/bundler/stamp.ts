import { createHash } from 'node:crypto';
import { DEBUG_IDS_GLOBAL } from '../../errors/debug-ids.js';

interface MapJson {
  mappings?: string;
  sections?: { offset: { line: number } }[];
}

/** A finished script and its map. */
export interface Built {
  code: string;
  map: string;
}

/** The same script from the same source gets the same ID. */
function debugIdOf({ code, map }: Built): string {
  const hex = createHash('sha256').update(code).update(map).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

/** One line of ES5 that stores the ID under a stack, from which the SDK learns the script's URL. */
function registration(id: string): string {
  return `!function(){try{var g=typeof globalThis!="undefined"?globalThis:self;(g.${DEBUG_IDS_GLOBAL}=g.${DEBUG_IDS_GLOBAL}||{})[new g.Error().stack]="${id}"}catch(e){}}();`;
}

function insertLine(map: MapJson, line: number): void {
  if (map.mappings) map.mappings = map.mappings.replace(line ? ';' : /^/, '$&;');
  for (const { offset } of map.sections ?? []) if (offset.line >= line) offset.line++;
}

/**
 * Stamps a script and its map with a debug ID, or with the one that the bundler has given them. The registration
 * comes first, so that it also runs in a script that throws as it loads.
 */
export function stamp(built: Built): Built {
  const given = /^\/\/# debugId=([\da-f-]{36}).*$/im.exec(built.code)?.[1];
  const debugId = given ?? debugIdOf(built);
  const [, hashbang = '', body] = /^(#!.*\n)?([^]*)$/.exec(built.code)!;
  // A directive counts only before the first statement, so those of the script are repeated.
  const prologue = /^(?:\s|\/\/.*\n|\/\*[^]*?\*\/|(["'])use \w+\1;?)*/.exec(body)![0];
  const directives = prologue.replace(/\/\/.*|\/\*[^]*?\*\//g, '').match(/["']use \w+["']/g) ?? [];
  const code = `${hashbang}${[...directives, registration(debugId)].join(';')}\n${body}`;

  const map: MapJson = { debugId, ...JSON.parse(built.map) };
  insertLine(map, hashbang ? 1 : 0);
  const comment = code.search(/\/\/# sourceMappingURL=\S*\s*$/);
  const end = comment < 0 ? code.length : comment;
  const idLine = given ? '' : `${code[end - 1] === '\n' ? '' : '\n'}//# debugId=${debugId}\n`;
  return {
    code: code.slice(0, end) + idLine + code.slice(end),
    map: JSON.stringify(Object.assign(map, { debugId })),
  };
}
