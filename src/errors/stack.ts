export interface IStackFrame {
  level: number;
  method: string;
  /** The frame as the engine wrote it. */
  assembly: string;
  fileName: string;
  line: number;
}

const MAX_FRAMES = 200;

/** `at method (place)` or `at place`. */
const V8_FRAME = /^\s+at (?:(.*?) \((.*)\)|(.*))$/;

/**
 * `method@place`, as Firefox and Safari write it. Safari leaves out `method@` for some frames, and then
 * an `@` after the signs of a URL is part of it. To split there would keep a secret from redaction.
 */
const AT_SIGN_FRAME =
  /^(?:((?:(?!\/\/|:[\\&])[^@%=])*)@)?([a-z][\w+.-]*:.*:\d+|\[native code\]|.*:\d+:\d+|)$/;

const POSITION = /:(\d+)(?::\d+)?$/;

/** Longer lines are data, not frames, and would make the patterns slow. */
const MAX_LINE_LENGTH = 4096;

/** Reads the frames of a stack from any of the three engines. */
export function parseStack(stack: string, message: string): IStackFrame[] {
  // V8 starts with the message, which may itself hold paths, URLs or another error's frames.
  const messageAt = message ? stack.indexOf(message) : -1;
  const startsWithMessage = messageAt >= 0 && /^([\w$. [\]]+: )?$/.test(stack.slice(0, messageAt));
  const afterMessage = stack.slice(messageAt + message.length);
  const lines = (startsWithMessage && /^(\n|$)/.test(afterMessage) ? afterMessage : stack).split('\n');
  const isV8 = lines.some((line) => /^\s+at /.test(line));

  const frames: IStackFrame[] = [];
  for (const line of lines) {
    const match = line && line.length <= MAX_LINE_LENGTH && (isV8 ? V8_FRAME : AT_SIGN_FRAME).exec(line);
    if (!match || frames.length === MAX_FRAMES) continue;
    // Evaluated code names the place of its `eval` first.
    const place = (match[2] ?? match[3]).replace(/^async |^eval at .*? \(([^()]*)\).*$/, '$1');
    frames.push({
      level: frames.length,
      method: match[1] || '<no_method>',
      assembly: line.trim(),
      fileName: place.replace(POSITION, ''),
      line: Number(POSITION.exec(place)?.[1] ?? 0),
    });
  }
  return frames;
}
