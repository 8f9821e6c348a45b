import { describeError } from '../../core/observers/diagnostics.js';
import { scriptOf } from '../../errors/debug-ids.js';
import { attempt, ignore } from '../../platform/guard.js';
import { isObject, keysOf, read } from '../../platform/values.js';
import type { OriginalPlace, StackLine } from '../model/stack.js';
import { FolderSource } from './folder-source.js';
import { type Frame, parseFrame, segmentsOf } from './frames.js';
import { ServerSource } from './server-source.js';
import { SourceMap } from './source-map.js';
import type { Candidate, MapSource } from './types.js';

const MAX_FRAMES = 500;
const MAX_CACHED_MAPS = 16;

/** Maps of one name without debug IDs may be copies of one build. No more than these are opened to tell. */
const MAX_NAMESAKES = 8;

/** Reads stacks through the maps in the folders and servers that `--source-maps` names. */
export class Unminifier {
  private readonly sources: MapSource[];
  private readonly cache = new Map<string, Promise<SourceMap>>();

  /** Throws an error that names the cause if one of `places` is unusable. */
  constructor(places: string[]) {
    this.sources = places.map((place) =>
      /^https?:\/\//i.test(place) ? new ServerSource(place) : new FolderSource(place),
    );
  }

  /** `debugIds` is what the error carried: an object of script URL to ID, or its JSON. It never rejects. */
  async read(stack: string, debugIds?: unknown): Promise<StackLine[]> {
    const ids: unknown =
      typeof debugIds === 'string' ? attempt(ignore, () => JSON.parse(debugIds)) : debugIds;
    const hasIds = isObject(ids) && keysOf(ids).length > 0;
    const lines: StackLine[] = [];
    let frames = 0;
    for (const text of stack.split('\n')) {
      const frame = parseFrame(text);
      if (!frame) {
        lines.push({ text });
        continue;
      }
      try {
        if (++frames > MAX_FRAMES) throw new Error(`only the first ${MAX_FRAMES} frames are read`);
        const id = read(ids, scriptOf(frame.url));
        const debugId = typeof id === 'string' ? id.toLowerCase() : undefined;
        const original = await this.placeOf(frame, debugId, hasIds);
        lines.push({ text, original });
      } catch (error) {
        lines.push({ text, reason: describeError(error) });
      }
    }
    return lines;
  }

  private async placeOf(frame: Frame, debugId: string | undefined, hasIds: boolean): Promise<OriginalPlace> {
    const { line, column } = frame;
    if (frame.isEvaluated) throw new Error('evaluated code has no map');
    if (column === undefined) throw new Error('the frame has no column');
    const candidates = await this.candidatesFor(frame.url, debugId);
    // A stamped script would have registered its ID, so this is another script of the same name.
    if (hasIds && !debugId && candidates.every((candidate) => candidate.debugId))
      throw new Error(`the error has debug IDs, but none for this ${segmentsOf(frame.url).at(-1)}`);
    const places = await Promise.all(
      candidates.map(async (candidate) => {
        try {
          return (await this.open(candidate)).placeOf(line, column, !!debugId);
        } catch (error) {
          throw new Error(`${candidate.label} is of no use, as ${describeError(error)}`, { cause: error });
        }
      }),
    ).catch((error: unknown) => (candidates.length > 1 ? [] : Promise.reject(error)));
    const [place, ...others] = new Set(places.map((one) => JSON.stringify(one)));
    if (!place || others.length) throw new Error(ambiguity(candidates));
    return places[0];
  }

  /** The one map that has the debug ID, or else all that match the most of the script's path. */
  private async candidatesFor(url: string, debugId: string | undefined): Promise<Candidate[]> {
    const found = (await Promise.all(this.sources.map((source) => source.find(url, debugId)))).flat();
    const name = segmentsOf(url).at(-1) ?? url;
    if (!found.length)
      throw new Error(
        debugId ? `no map has the debug ID ${debugId} of ${name}` : `no map was found for ${name}`,
      );
    if (debugId) return found.slice(0, 1);
    const best = found.reduce((most, { closeness }) => Math.max(most, closeness), 0);
    const closest = found.filter(({ closeness }) => closeness === best);
    if (closest.length > MAX_NAMESAKES) throw new Error(ambiguity(closest));
    return closest;
  }

  private open({ version, read }: Candidate): Promise<SourceMap> {
    const map = this.cache.get(version) ?? read().then(({ map, script }) => new SourceMap(map, script));
    // The one that was used last stays longest.
    this.cache.delete(version);
    this.cache.set(version, map);
    if (this.cache.size > MAX_CACHED_MAPS) this.cache.delete(this.cache.keys().next().value!);
    return map;
  }
}

function ambiguity(candidates: Candidate[]): string {
  const [first, second] = candidates.map(({ label }) => label);
  return `${candidates.length} maps of different builds have its name, such as ${first} and ${second}, and the error has no debug ID`;
}
