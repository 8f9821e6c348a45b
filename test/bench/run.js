// npm run bench -- [measure ...] [--rounds 5] [--only <pattern of SDK names>] [--baseline <another built checkout>]
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { median, startHarness } from './harness.js';
import { MEASURES } from './measures.js';
import { applicationInsights, SDKS } from './sdks.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    only: { type: 'string', default: '' },
    baseline: { type: 'string' },
  },
});
const unknown = positionals.find((name) => !(name in MEASURES));
if (unknown) {
  console.error(`There is no measure "${unknown}". Choose from: ${Object.keys(MEASURES).join(', ')}.`);
  process.exit(2);
}

const format = (value) =>
  value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 2 : value < 100 ? 1 : 0 });

/** The rounds of a figure as their median, and their range if they differ. */
function cellOf(figure) {
  const rounds = [figure].flat();
  const [middle, least, most] = [median(rounds), Math.min(...rounds), Math.max(...rounds)].map(format);
  return least === most ? middle : `${middle} (${least}–${most})`;
}

function toMarkdown(title, table) {
  const columns = Object.keys(Object.values(table)[0]);
  const rows = Object.entries(table).map(([name, row]) => [
    name,
    ...columns.map((column) => cellOf(row[column])),
  ]);
  return [[title, ...columns], ['-', ...columns.map(() => '-:')], ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

const sdks = Object.fromEntries(Object.entries(SDKS).filter(([name]) => name.match(values.only)));
if (values.baseline) sdks.baseline = applicationInsights(resolve(values.baseline, 'dist/esm/index.js'));
const harness = await startHarness();
console.log(`${await harness.browser.version()}, ${cpus().length} × ${cpus()[0].model}\n`);
try {
  for (const name of positionals.length ? positionals : Object.keys(MEASURES)) {
    console.log(toMarkdown(name, await MEASURES[name](harness, Number(values.rounds), sdks)) + '\n');
  }
} finally {
  await harness.close();
}
