/** The place in a built script that a line of a stack names. */
export interface Frame {
  url: string;
  /** Both count from 1. */
  line: number;
  column?: number;
  /** Evaluated code has lines of its own, which no map covers. */
  isEvaluated: boolean;
}

/** Longer lines are data, not frames. */
const MAX_LINE_LENGTH = 4096;

/** What comes before the place: `at name (` or `at ` in V8 and Azure's portal, `name@` in Firefox and Safari. */
const OPENING =
  /^[\s>]*(?:at\s+(?:async\s+)?(?:.*? \((?:at\s.*? \(|at\s+|(?![a-z]+:)[^\s@/]*@)?)?|(?=[a-z]+:\/\/)|[^@]*@\s*)/;

/** A path may hold spaces and brackets, so it is the position that ends it. */
const PLACE_WITH_COLUMN = /^(.+?):(\d+):(\d+)(?=[\s):"]|$)/;
const PLACE_WITHOUT_COLUMN = /^(.+?\.[cm]?[jt]sx?(?:\?\S*?)?): ?(\d+)(?=[\s)]|$)/;

/** Undefined for a line that is no frame, or that names no place, as those of native code. */
export function parseFrame(text: string): Frame | undefined {
  const opening = text.length <= MAX_LINE_LENGTH && OPENING.exec(text);
  if (!opening) return undefined;
  const rest = text.slice(opening[0].length);
  const [, url, line, column] = PLACE_WITH_COLUMN.exec(rest) ?? PLACE_WITHOUT_COLUMN.exec(rest) ?? [];
  if (!url) return undefined;
  return {
    url,
    line: Number(line),
    column: column === undefined ? undefined : Number(column),
    isEvaluated: /\(eval at | line \d+ > (eval|Function)/.test(text),
  };
}

/** The segments of the path of a frame's script, decoded. They are only ever compared, never opened. */
export function segmentsOf(url: string): string[] {
  const path = url.replace(/[?#][^]*/, '').replace(/^[a-z][\w+.-]+:\/\/[^/]*/i, '');
  return path
    .split(/[/\\]/)
    .filter(Boolean)
    .map((segment) => {
      try {
        return decodeURIComponent(segment);
      } catch {
        return segment;
      }
    });
}
