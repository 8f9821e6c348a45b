import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { CLI, envelope, run, startDev, test } from './support.js';

test.for([[['--help']], [['dev', '-h']], [[]]])('%j prints the help', async ([args]) => {
  const cli = run(CLI, args);
  expect(await cli.exited).toBe(0);
  expect(cli.stdout).toMatch(/^Usage: spanlight dev[^]*--port[^]*--jsonl/);
});

test('it is an executable of the package, and knows its version', async () => {
  const cli = run(CLI, ['--version']);
  await cli.exited;
  expect(cli.stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  expect(readFileSync(CLI, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test.for([
  [['serve', '--port', '0'], 'Unknown command "serve"'],
  [['dev', '--port', '70000'], '--port must be a whole number from 0 to 65535, not "70000"'],
  [['dev', '--port', '0', '--max-items', '0'], '--max-items must be a whole number from 1'],
  [['dev', '--port', '0', '--loud'], "'--loud'"],
])('%j is refused with the cause', async ([args, cause]) => {
  const cli = run(CLI, args);
  expect(await cli.exited).toBe(2);
  expect(cli.stderr).toContain(cause);
});

test('a busy port gets a clear message', async ({ server }) => {
  const { port } = new URL(server.url);
  const cli = run(CLI, ['dev', '--port', port]);
  expect(await cli.exited).toBe(1);
  expect(cli.stderr).toMatch(new RegExp(`^spanlight: Port ${port} is in use.*--port.*\\n$`));
});

test('--jsonl prints nothing but items, and --max-items keeps the newest', async ({ onTestFinished }) => {
  const dev = await startDev('--jsonl', '--max-items', '2');
  onTestFinished(() => dev.stop());
  await dev.post(
    '/v2/track',
    ['a', 'b\nb', 'c'].map((name) => envelope('Event', { name })),
  );

  await expect.poll(() => dev.stdout.split('\n').length).toBe(4);
  const lines = dev.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ id, kind, name }) => [id, kind, name])).toEqual([
    [1, 'event', 'a'],
    [2, 'event', 'b\nb'],
    [3, 'event', 'c'],
  ]);
  expect(await dev.items()).toEqual(lines.slice(1));
});

test('a rejection is printed without its control characters', async ({ dev }) => {
  await dev.post('/v2/track', [envelope('Event', { name: '\x1b[31mred', measurements: { a: 'b' } })]);
  expect(await dev.printed(/(Rejected.*)\n/)).toBe(
    'Rejected  [31mred: data.baseData.measurements.a must be a number',
  );
});
