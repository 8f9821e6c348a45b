import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { filesIn, readEnds } from './files.js';
import { debugIdOfMap, mapUrlOf, SCRIPT_NAME } from './references.js';

/** A map in a build's folder, and its script. Paths are relative to that folder. */
export interface BuiltMap {
  /** Absent if the script holds its map inline. */
  mapPath?: string;
  /** Where the script is, or would be: a folder of maps alone has none. */
  scriptPath: string;
  hasScript: boolean;
  debugId?: string;
  /** Changes when either file does. */
  version: string;
}

/** The maps in a folder. A map belongs to the script that names it, or else to the one that it is named after. */
export function mapsIn(folder: string): BuiltMap[] {
  const files = new Set(filesIn(folder));
  const versionOf = (...paths: string[]): string =>
    paths
      .filter((path) => files.has(path))
      .map((path) => {
        const { size, mtimeMs } = statSync(join(folder, path));
        return [folder, path, size, mtimeMs].join();
      })
      .join();

  const maps: BuiltMap[] = [];
  const scriptsByMap = new Map<string, string>();
  for (const path of [...files].filter((file) => SCRIPT_NAME.test(file))) {
    const { tail } = readEnds(join(folder, path));
    const url = mapUrlOf(tail);
    // An inline map is mostly longer than the tail, which is then all Base64.
    if (url?.startsWith('data:') || /^[\w+/]{3000}/.test(tail))
      maps.push({ scriptPath: path, hasScript: true, version: versionOf(path) });
    else if (url) scriptsByMap.set(posix.join(posix.dirname(path), url.replace(/\?.*/, '')), path);
  }
  for (const mapPath of [...files].filter((file) => file.endsWith('.map'))) {
    const scriptPath = scriptsByMap.get(mapPath) ?? mapPath.slice(0, -'.map'.length);
    const { head, tail } = readEnds(join(folder, mapPath));
    // Other formats have this ending too.
    if (!/\.([cm]?js|css)$/.test(scriptPath) && !/"(mappings|sources|sections)"\s*:/.test(head + tail))
      continue;
    maps.push({
      mapPath,
      scriptPath,
      hasScript: files.has(scriptPath),
      debugId: debugIdOfMap(head) ?? debugIdOfMap(tail),
      version: versionOf(mapPath, scriptPath),
    });
  }
  return maps;
}
