import {
  AnyMap,
  decodedMappings,
  isIgnored,
  originalPositionFor,
  sourceContentFor,
  type TraceMap,
} from '@jridgewell/trace-mapping';
import { describeError } from '../../core/observers/diagnostics.js';
import { clip } from '../../platform/text.js';
import type { OriginalPlace } from '../model/stack.js';
import { type FunctionNamer, functionNamer } from './function-names.js';
import { debugIdOfMap, debugIdOfScript } from './references.js';

const CONTEXT_LINES = 3;
const MAX_CONTEXT_LINE_LENGTH = 200;

/** Without its script, a map is believed only for positions this close after one that it lists. */
const MAX_GAP = 200;

/** How many of a map's positions are held against its script. */
const SAMPLES = 2000;

/** A few tools map into the middle of a word now and then. A map of another build does so all the time. */
const MAX_MISFIT_SHARE = 0.08;

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

/** Whether no token can start at `column`, which counts from 0. */
function isMisfit(line: string | undefined, column: number): boolean {
  return (
    line === undefined || column > line.length || (column > 0 && /^[\w$]{2}/.test(line.substr(column - 1, 2)))
  );
}

function parseMap(text: string): TraceMap {
  try {
    // The prefix, which the format allows, keeps a map from being run as a script.
    const map = new AnyMap(text.replace(/^\ufeff?(\)\]\}'?.*\n)?/, ''));
    decodedMappings(map);
    return map;
  } catch (error) {
    throw new Error(`it is broken: ${clip(describeError(error), 80)}`, { cause: error });
  }
}

/** One map, checked against its script if that is at hand. Methods throw an error that says why they cannot help. */
export class SourceMap {
  private readonly map: TraceMap;
  private readonly scriptLines?: string[];
  private readonly sources = new Map<string, { lines: string[]; nameAt: FunctionNamer }>();

  constructor(text: string, script: string | undefined) {
    this.map = parseMap(text);
    if (script === undefined) return;
    this.scriptLines = script.replace(/^\ufeff/, '').split(LINE_BREAK);
    const scriptId = debugIdOfScript(script);
    const isOwn = scriptId ? scriptId === debugIdOfMap(text) : this.fits(this.scriptLines);
    if (!isOwn) throw new Error('it is stale: the script beside it is from another build');
  }

  /** `line` and `column` count from 1. With `isCertain`, a debug ID has shown that the frame is from this build. */
  placeOf(line: number, column: number, isCertain: boolean): OriginalPlace {
    if (line < 1 || column < 1) throw new Error('it has no such position');
    if (!isCertain && !this.couldHold(line - 1, column - 1))
      throw new Error('it is stale: the frame does not fit its build');
    const found = originalPositionFor(this.map, { line, column: column - 1 });
    if (found.source === null) throw new Error('it has nothing for this position');

    // Relative steps lead from the map's folder, and a scheme is the bundler's own.
    const file = found.source.replace(/^webpack:\/\/[^/]*\//, '').replace(/^(\.\.?\/)+|\?.*/g, '');
    const isLibrary = isIgnored(this.map, found.source) || /(^|\/)node_modules\//.test(file);
    const source = this.sourceOf(found.source, file);
    if (source && found.line > source.lines.length)
      throw new Error('it is broken: it points past its source');
    const firstLine = Math.max(1, found.line - CONTEXT_LINES);
    const lines = source?.lines.slice(firstLine - 1, found.line + CONTEXT_LINES);
    return {
      file,
      line: found.line,
      column: found.column + 1,
      function: source?.nameAt(found),
      isLibrary,
      context: lines && { firstLine, lines: lines.map((text) => clip(text, MAX_CONTEXT_LINE_LENGTH)) },
    };
  }

  private fits(scriptLines: string[]): boolean {
    const mappings = decodedMappings(this.map);
    const stride = Math.ceil(mappings.reduce((sum, segments) => sum + segments.length, 0) / SAMPLES);
    let [seen, sampled, misfits] = [0, 0, 0];
    mappings.forEach((segments, line) => {
      for (const [column] of segments) {
        if (seen++ % stride) continue;
        sampled++;
        if (isMisfit(scriptLines[line], column)) misfits++;
      }
    });
    return misfits <= sampled * MAX_MISFIT_SHARE;
  }

  /** Whether this build could have made a frame with this position. Both count from 0. */
  private couldHold(line: number, column: number): boolean {
    if (this.scriptLines) return !isMisfit(this.scriptLines[line], column);
    const segments = decodedMappings(this.map)[line] ?? [];
    return segments.some(([start]) => start <= column && column - start <= MAX_GAP);
  }

  private sourceOf(source: string, file: string): { lines: string[]; nameAt: FunctionNamer } | undefined {
    const text = sourceContentFor(this.map, source);
    if (typeof text !== 'string') return undefined;
    if (!this.sources.has(source))
      this.sources.set(source, { lines: text.split(LINE_BREAK), nameAt: functionNamer(file, text) });
    return this.sources.get(source);
  }
}
