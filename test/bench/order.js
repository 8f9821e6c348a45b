// Searches for the order of modules that gzips best, and writes it to rollup.order.json. See docs/build.md.
// Usage: node test/bench/order.js [seconds for each entry point]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT } from '../support/bundle.js';

const SECONDS = Number(process.argv[2] ?? 30);
const WINDOW = 32768;
/** Modules count as alike by the runs of this many characters that they share. */
const RUN = 6;

const randomBelow = (limit) => Math.floor(Math.random() * limit);

/** The minified modules of an app's bundle in their order, each with those that must come before it. */
async function modulesOf(entry) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export { ApplicationInsights } from './dist/esm/${entry}.js';`, resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
    tsconfigRaw: {},
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
    ([, input]) => input.bytesInOutput,
  );
  let offset = 0;
  return inputs.map(([path, { bytesInOutput }], index) => {
    const imported = new Set([path]);
    for (const file of imported) metafile.inputs[file]?.imports.forEach((other) => imported.add(other.path));
    return {
      index,
      name: path.replace(/^dist\/esm\/|\.js$/g, ''),
      code: outputFiles[0].contents.subarray(offset, (offset += bytesInOutput)),
      needs: new Set(
        inputs.flatMap(([other], place) => (other !== path && imported.has(other) ? [place] : [])),
      ),
    };
  });
}

/** A cost in bytes that is rough, but a hundred times quicker than gzip: that of the distances between repeats. */
function estimator(modules) {
  const holders = new Map();
  for (const { index, code } of modules) {
    const text = Buffer.from(code).toString();
    for (let at = 0; at + RUN <= text.length; at++) {
      const run = text.slice(at, at + RUN);
      holders.set(run, (holders.get(run) ?? new Set()).add(index));
    }
  }
  // Runs that the same modules hold count together. Those that many hold are near wherever a module stands.
  const counts = new Map();
  for (const { size, key } of [...holders.values()].map((set) => ({ size: set.size, key: [...set].join() })))
    if (size > 1 && size <= 8) counts.set(key, (counts.get(key) ?? 0) + 1);
  const groupsOf = modules.map(() => []);
  [...counts.keys()].forEach((key, group) => key.split(',').forEach((index) => groupsOf[index].push(group)));
  const weights = [...counts.values()];
  const prices = Float64Array.from({ length: 4096 }, (_, step) => {
    const distance = step * 64;
    return Math.log2(Math.min(distance, WINDOW) + 200) / 40 + 0.3 / (1 + Math.exp((WINDOW - distance) / 500));
  });
  const lastSeen = new Int32Array(weights.length);
  return (order) => {
    let [cost, offset] = [0, 0];
    lastSeen.fill(0);
    for (const { index, code } of order) {
      const middle = offset + (code.length >> 1);
      for (const group of groupsOf[index]) {
        if (lastSeen[group]) cost += weights[group] * prices[(middle - lastSeen[group]) >> 6];
        lastSeen[group] = middle;
      }
      offset += code.length;
    }
    return cost;
  };
}

/** `order` with a few neighbours moved. They take along what they need, or what needs them. */
function shuffled(order) {
  const start = randomBelow(order.length);
  const end = Math.min(order.length, start + 1 + Math.floor(Math.random() ** 3 * 8));
  const moved = order.slice(start, end);
  const reach = Math.random() < 0.5 ? 12 : order.length;
  const isForward = Math.random() < 0.5;
  const [from, to] = isForward
    ? [start, end + 1 + randomBelow(reach)]
    : [Math.max(0, start - 1 - randomBelow(reach)), end];
  const isTied = (other) =>
    moved.some(
      (one) => one === other || (isForward ? other.needs.has(one.index) : one.needs.has(other.index)),
    );
  const [tied, free] = [[], []];
  for (const other of order.slice(from, to)) (isTied(other) ? tied : free).push(other);
  return order.slice(0, from).concat(isForward ? free.concat(tied) : tied.concat(free), order.slice(to));
}

/** Simulated annealing: at first it takes a step that costs `slack` bytes, and at the end only one that gains. */
function anneal(order, costOf, seconds, slack) {
  const endTime = Date.now() + seconds * 1000;
  let cost = costOf(order);
  for (let left; (left = (endTime - Date.now()) / (seconds * 1000)) > 0;) {
    const candidate = shuffled(order);
    const candidateCost = costOf(candidate);
    if (candidateCost < cost - slack * left ** 2 * Math.log(Math.random()))
      [order, cost] = [candidate, candidateCost];
  }
  return order;
}

const gzipped = (order) => gzipSync(Buffer.concat(order.map(({ code }) => code)), { level: 9 }).length;

const orders = {};
for (const entry of ['index', 'lite']) {
  const modules = await modulesOf(entry);
  const rough = anneal(modules, estimator(modules), SECONDS / 3, 15);
  const order = anneal(gzipped(rough) < gzipped(modules) ? rough : modules, gzipped, (SECONDS * 2) / 3, 1);
  console.log(`${entry}: from ${gzipped(modules)} B by way of ${gzipped(rough)} B to ${gzipped(order)} B`);
  orders[entry] = order.map(({ name }) => (name === 'storage-browser' ? '#context-storage' : name));
}
writeFileSync(join(ROOT, 'rollup.order.json'), JSON.stringify(orders, null, 2) + '\n');
