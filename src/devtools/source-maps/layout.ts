import { copyFileSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { mapsIn } from './build-folder.js';
import { checkFolder } from './files.js';
import { segmentsOf } from './frames.js';

/** Servers may be given compressed copies, which are as public as the map. */
const COMPRESSED = ['.gz', '.br', '.zst'];

export interface Layout {
  /** The build's public folder. */
  from: string;
  /** The folder that is to be uploaded as the container. */
  to: string;
  /** The URL, or its path, at which `from` is served. */
  base: string;
  isDryRun: boolean;
}

function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

function isInside(folder: string, path: string): boolean {
  const steps = relative(realPath(resolve(folder)), realPath(resolve(path)));
  return steps.split(sep)[0] !== '..' && !isAbsolute(steps);
}

/** Copies before it deletes, so that it works across disks and a failure loses nothing. */
function move(source: string, target: string): void {
  mkdirSync(dirname(target), { recursive: true });
  copyFileSync(source, target);
  rmSync(source);
}

/** Azure knows one map for each path. The one that it replaces is kept, to be found by its debug ID. */
function setAside(to: string, path: string, successor: string): void {
  const earlier = existsSync(join(to, path)) && readFileSync(join(to, path));
  if (!earlier || earlier.equals(readFileSync(successor))) return;
  move(
    join(to, path),
    join(to, 'earlier', createHash('sha256').update(earlier).digest('hex').slice(0, 16), path),
  );
}

/**
 * Moves each map to where Azure looks for it: its script's URL without the origin, plus `.map`. Gives the new
 * paths, and the scripts that hold their map inline. Throws before it moves anything if the folders are unusable.
 */
export function layOut({ from, to, base, isDryRun }: Layout): { moved: string[]; inline: string[] } {
  checkFolder(from);
  const prefix = segmentsOf(base);
  if (prefix.some((segment) => segment === '..' || /[/\\]/.test(segment)))
    throw new Error(`--base must be a URL or its path, not "${base}".`);
  // With the base, a folder outside may lead back in, and a map that is moved onto itself would be deleted.
  const inside = [to, join(to, ...prefix)].find((folder) => isInside(from, folder));
  if (inside) throw new Error(`${inside} is inside ${from}, so the maps would still be public.`);

  const moved: string[] = [];
  const inline: string[] = [];
  for (const { mapPath, scriptPath } of mapsIn(from)) {
    if (!mapPath) {
      inline.push(scriptPath);
      continue;
    }
    const path = join(...prefix, scriptPath + '.map');
    moved.push(join(to, path));
    if (isDryRun) continue;
    setAside(to, path, join(from, mapPath));
    move(join(from, mapPath), join(to, path));
    for (const ending of COMPRESSED) rmSync(join(from, mapPath + ending), { force: true });
  }
  return { moved, inline };
}
