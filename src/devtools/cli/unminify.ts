import { createReadStream } from 'node:fs';
import { describeLine, type StackLine } from '../model/stack.js';
import { decode, stacksIn } from '../source-maps/pasted.js';
import { Unminifier } from '../source-maps/unminifier.js';
import type { Options } from './options.js';
import { fail, printable } from './terminal.js';

const MAX_INPUT_MB = 64;

async function readInput(file: string | undefined): Promise<Buffer> {
  const isStandardInput = !file || file === '-';
  if (isStandardInput && process.stdin.isTTY)
    console.error('Paste the stack, then press Ctrl+D (on Windows, Ctrl+Z and Enter).');
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of isStandardInput ? process.stdin : createReadStream(file)) {
    if ((bytes += chunk.length) > MAX_INPUT_MB * 1e6)
      throw new Error(`The input is over ${MAX_INPUT_MB} MB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function describe(line: StackLine): string {
  return printable(line.reason ? `${line.text}  [not mapped: ${line.reason}]` : describeLine(line));
}

/** `spanlight unminify`. */
export async function unminify({ path, sourceMaps }: Options): Promise<void> {
  const unminifier = new Unminifier(sourceMaps);
  const stacks = stacksIn(decode(await readInput(path)));
  if (!stacks.length)
    fail('The input holds no stack. A frame looks like "at f (https://host/app.js:1:234)".', 1);

  let isByName = false;
  for (const [index, { stack, debugIds }] of stacks.entries()) {
    const lines = await unminifier.read(stack, debugIds);
    isByName ||= !debugIds && lines.some(({ original }) => original);
    console.log((index ? '\n' : '') + lines.map(describe).join('\n'));
  }
  if (isByName)
    console.error(
      'spanlight: With no debug IDs, maps were matched by name. They must be from the build that failed.',
    );
}
