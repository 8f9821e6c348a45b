// Installs what `npm start`, `npm test` and `npm run bench` need, if it is missing.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { findChromium, onPath } from './find-browser.js';

const run = (command) => spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;

function fail(message) {
  console.error(message);
  process.exit(1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const isMissing = (name) => !existsSync(`node_modules/${name}/package.json`);
if (Object.keys({ ...dependencies, ...devDependencies }).some(isMissing) && !run('npm ci --ignore-scripts')) {
  fail('The dependencies could not be installed. Run "npm ci" to see why.');
}

if (process.argv.includes('--browser')) {
  if (!findChromium() && onPath('apt-get') && process.getuid?.() === 0) {
    run(
      'apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium chromium-headless-shell',
    );
  }
  if (!existsSync(findChromium() ?? '')) {
    fail(
      'No Chromium was found. Install Google Chrome, or on Debian run "sudo apt-get install chromium", ' +
        'or set CHROMIUM_PATH to the path of its executable.',
    );
  }
}
