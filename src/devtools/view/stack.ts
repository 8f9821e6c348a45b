import { clip } from '../../platform/text.js';
import type { Entry } from '../model/entry.js';
import type { OriginalPlace, StackLine } from '../model/stack.js';
import { type Child, disclosure, el } from './dom.js';
import { plural } from './format.js';

const MAX_LINES = 200;
const MAX_CODE_LENGTH = 300;

function code({ context, line }: OriginalPlace): Child {
  const lines = context?.lines.map((text, index) => {
    const number = context.firstLine + index;
    const content = [el('span', 'muted', String(number)), clip(text, MAX_CODE_LENGTH)];
    return el('span', number === line ? 'thrown-here' : '', ...content);
  });
  return lines && el('pre', { class: 'code', tabindex: 0 }, ...lines);
}

function frame({ text, original, reason }: StackLine, isOpen = false): HTMLElement {
  if (!original) return el('div', 'stack-line', text.trim(), reason && el('span', 'warn', ` (${reason})`));
  const label = el(
    'span',
    '',
    original.function && el('strong', '', `${original.function} `),
    `${original.file}:${original.line}:${original.column}`,
  );
  const source = code(original);
  return el('div', 'stack-line', source ? disclosure(label, isOpen, source) : label);
}

/** The stack as the source has it, open at the app's first frame, with each run of library frames folded. */
export function stackView({ stack, originalStack }: Entry): Child[] {
  const asSent = stack && el('pre', '', stack);
  if (!originalStack?.some(({ original, reason }) => original ?? reason)) return [asSent];
  const firstOwn = originalStack.find(({ original }) => original && !original.isLibrary);
  const runs: StackLine[][] = [];
  for (const line of originalStack.slice(0, MAX_LINES)) {
    const run = runs.at(-1);
    if (line.original?.isLibrary && run?.[0].original?.isLibrary) run.push(line);
    else runs.push([line]);
  }
  const frames = runs.map((run) => {
    if (!run[0].original?.isLibrary) return frame(run[0], run[0] === firstOwn);
    const label = el('span', 'muted', plural(run.length, 'library frame'));
    return el('div', 'stack-line', disclosure(label, !firstOwn, ...run.map((line) => frame(line))));
  });
  return [...frames, disclosure('Stack as sent', false, asSent)];
}
