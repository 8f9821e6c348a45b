/** The first pattern that matches a module's path names its stage. */
const STAGES = {
  'Starting and ending the span, and making its item': /esm\/(trace|context)\//,
  'Safe copies and redaction': /\/pipeline\/redact/,
  'Encoding the envelope': /\/channels\/app-insights\/(?!sender)/,
  'Queueing, packing and requests': /\/channels\/(delivery\/|app-insights\/sender)/,
  'The user and the session': /\/collectors\//,
  'Intake, consent, config and the plugin chain': /\/core\//,
};
const ENGINE = {
  '(garbage collector)': 'Garbage collection',
  '(program)': "The browser's own work",
};
const REST = 'The workload itself';

/** For each line of a bundle that is not minified, the module that esbuild says it came from. */
function modulesByLine(script) {
  let module = '';
  return script
    .split('\n')
    .map((line) => (module = /^ {2}\/\/ (\S+\.js|<stdin>)$/.exec(line)?.[1] ?? module));
}

/** The percentage of a CPU profile's samples in each stage. Shared helpers count for their caller. */
export function sharesOf({ nodes }, script, url) {
  const modules = modulesByLine(script);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hits = Object.fromEntries(
    [...Object.keys(STAGES), ...Object.values(ENGINE), REST].map((name) => [name, 0]),
  );
  let total = 0;
  function visit({ callFrame, hitCount = 0, children = [] }, callerStage) {
    if (callFrame.functionName === '(idle)') return;
    const module = callFrame.url === url ? modules[callFrame.lineNumber] : '';
    const stage =
      ENGINE[callFrame.functionName] ??
      Object.keys(STAGES).find((name) => STAGES[name].test(module)) ??
      callerStage;
    hits[stage] += hitCount;
    total += hitCount;
    for (const id of children) visit(byId.get(id), stage);
  }
  visit(nodes[0], REST);
  return Object.fromEntries(Object.entries(hits).map(([stage, count]) => [stage, (100 * count) / total]));
}
