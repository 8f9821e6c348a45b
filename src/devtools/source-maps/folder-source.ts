import { join } from 'node:path';
import { type BuiltMap, mapsIn } from './build-folder.js';
import { checkFolder, readText } from './files.js';
import { segmentsOf } from './frames.js';
import { inlineMapOf, mapUrlOf } from './references.js';
import type { Candidate, MapSource } from './types.js';

/** A build may be repeated while the collector runs, so a listing is good for this long only. */
const LISTING_MS = 1000;

function sharedEnding(one: string[], other: string[]): number {
  let count = 0;
  while (count < one.length && one.at(-1 - count) === other.at(-1 - count)) count++;
  return count;
}

/** The maps below one folder. What a frame names is only compared with the listing, so no other file is read. */
export class FolderSource implements MapSource {
  private maps: BuiltMap[] = [];
  private listedAt = -Infinity;

  /** Throws if `folder` is unusable. */
  constructor(private readonly folder: string) {
    checkFolder(folder);
    this.list();
  }

  async find(url: string, debugId: string | undefined): Promise<Candidate[]> {
    const segments = segmentsOf(url);
    const candidates = this.list().map((map) => this.candidateOf(map, segments));
    return candidates.filter((one) => (debugId ? one.debugId === debugId : one.closeness > 0));
  }

  private list(): BuiltMap[] {
    if (performance.now() - this.listedAt > LISTING_MS) {
      this.maps = mapsIn(this.folder);
      this.listedAt = performance.now();
    }
    return this.maps;
  }

  private candidateOf(
    { mapPath, scriptPath, hasScript, debugId, version }: BuiltMap,
    segments: string[],
  ): Candidate {
    return {
      label: join(this.folder, mapPath ?? scriptPath),
      version,
      debugId,
      closeness: sharedEnding(segments, scriptPath.split('/')),
      read: async () => {
        const script = hasScript ? readText(join(this.folder, scriptPath)) : undefined;
        const map = mapPath ? readText(join(this.folder, mapPath)) : inlineMapOf(mapUrlOf(script!));
        return { map: map ?? '', script };
      },
    };
  }
}
