/**
 * Where a frame of a built script stands in its source.
 *
 * @wire
 */
export interface OriginalPlace {
  file: string;
  /** Both count from 1. */
  line: number;
  column: number;
  /** Absent if the source does not tell. */
  function?: string;
  /** Whether the file is in `node_modules`, or on the map's ignore list. */
  isLibrary: boolean;
  /** The lines around it, if the map holds the source. */
  context?: { firstLine: number; lines: string[] };
}

/**
 * One line of a stack. A frame has `original` or `reason`, and any other line has neither.
 *
 * @wire
 */
export interface StackLine {
  /** As it was sent. */
  text: string;
  original?: OriginalPlace;
  /** Why the frame stays as it was. */
  reason?: string;
}

/** The line as V8 would have written it for the source. */
export function describeLine({ text, original }: StackLine): string {
  if (!original) return text;
  const place = `${original.file}:${original.line}:${original.column}`;
  return `    at ${original.function ? `${original.function} (${place})` : place}`;
}
