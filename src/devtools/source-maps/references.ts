// What scripts and maps say about each other.

export const SCRIPT_NAME = /\.[cm]?js$/;

/** Refused before it is read. Reading a map takes about ten times its size in memory. */
export const MAX_FILE_BYTES = 200e6;

/** A script's comments about its map stand at its end. */
function lastComment(script: string, key: string): string | undefined {
  const start = Math.max(script.lastIndexOf(`//# ${key}=`), script.lastIndexOf(`//@ ${key}=`));
  if (start < 0) return undefined;
  const [, value, rest] = /^(\S+)([^]*)$/.exec(script.slice(start + key.length + 5)) ?? [];
  const isAtEnd = rest?.split('\n').every((line) => /^\s*(\/\/.*\r?)?$/.test(line));
  return isAtEnd ? value : undefined;
}

export function mapUrlOf(script: string): string | undefined {
  return lastComment(script, 'sourceMappingURL');
}

export function debugIdOfScript(script: string): string | undefined {
  return lastComment(script, 'debugId')?.toLowerCase();
}

/** Finds the ID in a part of a map's text. Within a source's text its quotes would be escaped. */
export function debugIdOfMap(json: string): string | undefined {
  return /(?<!\\)"debug(?:Id|_id)"\s*:\s*"([\da-f-]{36})/i.exec(json)?.[1].toLowerCase();
}

/** The text of a map that a script holds as a `data:` URL. */
export function inlineMapOf(url: string | undefined): string | undefined {
  const head = url && /^data:[^,]*,/.exec(url)?.[0];
  if (!head) return undefined;
  const data = url.slice(head.length);
  return head.endsWith(';base64,') ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data);
}
