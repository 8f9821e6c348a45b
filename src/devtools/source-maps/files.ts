import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_FILE_BYTES } from './references.js';

const MAX_ENTRIES = 100_000;

/** IDs and comments stand in this many bytes at one of a file's ends. */
const END_BYTES = 4096;

/** The files below `folder`, as paths with `/`. Links and `node_modules` are left out, so it stays inside. */
export function filesIn(folder: string): string[] {
  const files: string[] = [];
  const pending = [''];
  let seen = 0;
  for (const prefix of pending) {
    for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
      if (++seen > MAX_ENTRIES)
        throw new Error(`${folder} holds over ${MAX_ENTRIES} files. Name the build's own folder.`);
      if (entry.isFile()) files.push(prefix + entry.name);
      else if (entry.isDirectory() && !/^(node_modules|\.git)$/.test(entry.name))
        pending.push(`${prefix}${entry.name}/`);
    }
  }
  return files;
}

export function checkFolder(folder: string): void {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`${folder} is not a folder.`);
}

export function readText(path: string): string {
  if (statSync(path).size > MAX_FILE_BYTES) throw new Error(`it is over ${MAX_FILE_BYTES / 1e6} MB`);
  return readFileSync(path, 'utf8');
}

/** The first and the last bytes of a file, which are quick to read however large it is. */
export function readEnds(path: string): { head: string; tail: string } {
  const { size } = statSync(path);
  const descriptor = openSync(path, 'r');
  const readAt = (position: number): string => {
    const bytes = Buffer.alloc(END_BYTES);
    return bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, END_BYTES, position));
  };
  try {
    return { head: readAt(0), tail: readAt(Math.max(0, size - END_BYTES)) };
  } finally {
    closeSync(descriptor);
  }
}
