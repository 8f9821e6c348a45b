// Runs the package's scripts that its arguments name, one on each core, and fails if any of them does.
import { exec } from 'node:child_process';
import { availableParallelism } from 'node:os';

const waiting = process.argv.slice(2);

/** A script's output is printed in one piece, when it has ended. */
function run(script) {
  const start = performance.now();
  return new Promise((resolve) => {
    exec(`npm run --silent ${script}`, { maxBuffer: Infinity }, (error, stdout, stderr) => {
      const seconds = Math.round((performance.now() - start) / 1000);
      console.log(`${stdout}${stderr}npm run ${script} ${error ? 'failed' : 'passed'} in ${seconds} s.`);
      if (error) process.exitCode = 1;
      resolve();
    });
  });
}

async function work() {
  while (waiting.length) await run(waiting.shift());
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
