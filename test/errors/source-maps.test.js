import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { addOriginalStacks } from '../../src/devtools/collector/original-stacks.ts';
import { parseFrame } from '../../src/devtools/source-maps/frames.ts';
import { decode, stacksIn } from '../../src/devtools/source-maps/pasted.ts';
import { Unminifier } from '../../src/devtools/source-maps/unminifier.ts';
import { withApp } from '../bundler/build.js';
import { CLI, envelope, startDev, test as base } from '../devtools/support.js';
import { seeded } from '../support/random.js';
import { appFiles, BUILDS } from './builds.js';

/* eslint-disable no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter. */
const test = base.extend({
  folder: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), 'spanlight-maps-'));
    await use(folder);
    rmSync(folder, { recursive: true });
  },
});

const cli = (args, input) => spawnSync(process.execPath, [CLI, ...args], { input, encoding: 'utf8' });
const build = (bundler, out, padding, more) =>
  withApp(appFiles(padding), (app) => BUILDS[bundler](app, out, more));
const plain = (out, padding, more) => build('esbuild', out, padding, { plugins: [], ...more });
const URL = 'https://shop.example/assets/app.js';
const SITE = { file: expect.stringMatching(/cart\.js$/), line: 5, function: 'Cart.total' };

/** The frame of the throw in a built script. */
function frameIn(out, url = URL) {
  const lines = readFileSync(join(out, 'app.js'), 'utf8').split('\n');
  const line = lines.findIndex((text) => text.includes('new RangeError'));
  return `    at t.total (${url}:${line + 1}:${lines[line].indexOf('new RangeError') + 1})`;
}
const readFrame = async (places, frame, ids) => (await new Unminifier([places].flat()).read(frame, ids))[0];

describe('debug IDs', () => {
  test.for(Object.keys(BUILDS))(
    '%s: an error finds its own map among releases',
    async (bundler, { folder, open, server, onTestFinished }) => {
      expect([
        await build(bundler, join(folder, 'one'), 0),
        await build(bundler, join(folder, 'two'), 7),
      ]).toEqual([[], []]);
      const dev = await startDev('--source-maps', folder);
      onTestFinished(() => dev.stop());

      for (const release of ['one', 'two']) {
        server.serve('/assets/app.js', readFileSync(join(folder, release, 'app.js')));
        const page = await open({
          entries: ['spanlight', 'spanlight/error-context'],
          setup: 'config.extensions = [new Spanlight.ErrorContextPlugin()]',
          config: { connectionString: dev.connectionString },
          // The script throws as it loads.
          body: `<script src="/assets/app.js?v=${release}"></script>`,
        });
        expect(await page.evaluate(async () => [await appInsights.flush(), window.isStrict])).toEqual([
          true,
          true,
        ]);
      }

      const stacks = (await dev.items('kind=error')).map(({ originalStack }) =>
        originalStack.slice(1).map(({ original }) => original),
      );
      expect(stacks.map(([{ line }]) => line)).toEqual([5, 12]);
      expect(stacks[0].slice(0, 3)).toMatchObject([
        {
          ...SITE,
          isLibrary: false,
          context: { firstLine: 2, lines: expect.arrayContaining(['    if (sum < 0) {']) },
        },
        { line: 5, function: 'checkOut' },
        { line: 2, function: 'invoke', isLibrary: true },
      ]);
    },
  );

  test("the bundler's own ID is kept, and a build without maps gets a warning", async ({ folder }) => {
    await build('rollup', folder, 0, { sourcemapDebugIds: true });
    const { debugId } = JSON.parse(readFileSync(join(folder, 'app.js.map'), 'utf8'));
    expect(readFileSync(join(folder, 'app.js'), 'utf8').match(/[\da-f-]{36}/g)).toEqual([debugId, debugId]);
    expect(await build('esbuild', folder, 0, { sourcemap: false })).toEqual([
      expect.stringContaining('needs source maps'),
    ]);
  });
});

describe('a wrong line is worse than none', () => {
  test('a missing, broken, ambiguous or foreign map leaves the frame, with the reason', async ({
    folder,
  }) => {
    const [one, two] = [join(folder, 'one'), join(folder, 'two')];
    await plain(one, 0);
    const frame = frameIn(one);
    const reasonOf = async (text, ids) => (await readFrame(folder, text, ids)).reason;

    cpSync(one, two, { recursive: true });
    expect((await readFrame(folder, frame)).original).toMatchObject(SITE);
    await plain(two, 7);
    expect(await reasonOf(frame)).toMatch(/^2 maps of different builds/);
    rmSync(two, { recursive: true });

    expect(await reasonOf(frame.replace('app.js', 'other.js'))).toBe('no map was found for other.js');
    expect(await reasonOf(frame, { [URL]: 'abc' })).toBe('no map has the debug ID abc of app.js');
    expect(await reasonOf(`    at f (${URL}:2)`)).toBe('the frame has no column');
    expect(await reasonOf(`    at eval (eval at f (${URL}:2:9), <anonymous>:1:1)`)).toBe(
      'evaluated code has no map',
    );
    for (const place of ['40:1', '2:90000'])
      expect(await reasonOf(`    at f (${URL}:${place})`)).toMatch(/stale: the frame does not fit/);

    const script = readFileSync(join(one, 'app.js'), 'utf8');
    writeFileSync(join(one, 'app.js'), script.replace('(()=>{', '(()=>{var added=1;'));
    expect(await reasonOf(frame)).toMatch(/stale: the script beside it is from another build/);
    writeFileSync(join(one, 'app.js.map'), '{"version":3,"mappings');
    expect(await reasonOf(frame)).toMatch(/app\.js\.map is of no use, as it is broken/);
  });

  test("another party's script does not get the map of the app's script of that name", async ({ folder }) => {
    await build('esbuild', folder, 0);
    const { debugId } = JSON.parse(readFileSync(join(folder, 'app.js.map'), 'utf8'));
    const foreign = frameIn(folder, 'https://chat.example/app.js');
    expect((await readFrame(folder, foreign, { [URL]: debugId })).reason).toBe(
      'the error has debug IDs, but none for this app.js',
    );
    expect((await readFrame(folder, frameIn(folder), { [URL]: debugId })).original).toMatchObject(SITE);
  });

  test('maps may be inline, alone or 50 MB', async ({ folder }) => {
    await plain(folder, 0, { sourcemap: 'inline' });
    expect((await readFrame(folder, frameIn(folder))).original).toMatchObject(SITE);

    await plain(folder, 0);
    const frame = frameIn(folder);
    const map = JSON.parse(readFileSync(join(folder, 'app.js.map'), 'utf8'));
    map.mappings += (';' + 'CAAA,'.repeat(999) + 'CAAA').repeat(1000);
    map.sources.push('huge.js');
    map.sourcesContent.push('x'.repeat(45e6));
    writeFileSync(join(folder, 'app.js.map'), JSON.stringify(map));
    rmSync(join(folder, 'app.js'));
    expect((await readFrame(folder, frame)).original).toMatchObject(SITE);
  });
});

test('one request cannot multiply its size by repeating a stack', async ({ folder }) => {
  await plain(folder, 0);
  const unminifier = new Unminifier([folder]);
  for (const stack of [`${frameIn(folder, 'app.js')}\n`.repeat(500), '\n'.repeat(60000)]) {
    const entries = Array.from({ length: 400 }, () => ({ stack }));
    await addOriginalStacks(entries, unminifier);
    const sizes = entries.map(({ originalStack }) => JSON.stringify(originalStack ?? []).length);
    expect(sizes[0]).toBeGreaterThan(stack.length * 5);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(11e6);
  }
});

describe('only what the flag names is read', () => {
  test('no file outside the folder, by path, link or reference', async ({ folder }) => {
    const [inside, outside] = [join(folder, 'inside'), join(folder, 'outside')];
    await plain(outside, 0);
    mkdirSync(inside);
    symlinkSync(outside, join(inside, 'link'), 'junction');
    writeFileSync(join(inside, 'app.js'), '//# sourceMappingURL=../outside/app.js.map');
    for (const url of [
      `file://${outside}/app.js`,
      `${outside}/app.js`,
      'https://a.example/../outside/app.js',
      URL,
    ])
      expect((await readFrame(inside, frameIn(outside, url))).reason).toBe('no map was found for app.js');
  });

  test('a development server, for its own scripts alone', async ({
    folder,
    server,
    otherServer,
    onTestFinished,
  }) => {
    await plain(folder, 0);
    for (const name of ['app.js', 'app.js.map'])
      server.serve(`/${name}`, readFileSync(join(folder, name)), { 'Content-Type': 'text/plain' });
    server.serve('/elsewhere.js', `//# sourceMappingURL=${otherServer.url}/app.js.map`);
    server.serve('/moved.js', (request, response) =>
      response.writeHead(302, { Location: `${otherServer.url}/app.js` }).end(),
    );
    const dev = await startDev('--source-maps', server.url);
    onTestFinished(() => dev.stop());

    const urls = [
      `${server.url}/app.js?t=1`,
      `${otherServer.url}/app.js`,
      ...['/api/200', '/elsewhere.js', '/moved.js'].map((path) => server.url + path),
    ];
    const stack = ['Error: x', ...urls.map((url) => frameIn(folder, url))].join('\n');
    await dev.post('/v2/track', [
      envelope('Exception', { exceptions: [{ typeName: 'Error', message: 'x', stack }] }),
    ]);
    const [{ originalStack }] = await dev.items();
    expect(originalStack.slice(1).map(({ original }) => original?.line)).toEqual([
      5,
      undefined,
      undefined,
      undefined,
      undefined,
    ]);
    expect([server.requests, otherServer.requests]).toEqual([[], []]);
  });

  test('another host is refused at the start', () => {
    expect(() => new Unminifier(['https://cdn.example'])).toThrow(
      'is not a server on 127.0.0.1 or localhost',
    );
  });
});

describe('stacks as people paste them', () => {
  const place = `${URL}:16:24101`;
  const v8 = `TypeError: é\n    at xy (${place})`;
  const details = [
    {
      type: 'TypeError',
      message: 'é',
      parsedStack: [{ method: 'xy', assembly: `at xy (${place})`, fileName: URL, line: 16 }],
    },
  ];
  const ids = JSON.stringify({ [URL]: 'id' });
  const cell = (value) => `"${JSON.stringify(value).replaceAll('"', '""')}"`;
  const otlp = Object.entries({ 'exception.stacktrace': v8, 'error.debug_ids': ids }).map(
    ([key, stringValue]) => ({ key, value: { stringValue } }),
  );
  const FORMS = {
    V8: [v8],
    'V8, async and nameless': [`Error\n    at async ${place}`],
    'V8, with an alias': [`Error\n    at Object.a [as b] (${place})`],
    Firefox: [`a/xy/<@${place}\n`],
    'Firefox, nameless': [`@${place}`],
    Safari: [`forEach@[native code]\nglobal code@${place}`],
    'Safari, nameless': [place],
    "Azure's portal": [`TypeError:\n   at xy (at xy (${place}): ${URL}: 16)`],
    "Azure's portal, from Firefox": [`   at xy (xy@${place}: ${URL}: 16)`],
    'a quotation in mail': [`> Error\n>\u00a0\u00a0at xy (${place})`],
    'a coloured terminal': [`Error\n\x1b[90m    at xy (${place})\x1b[39m`],
    'a table cell': [v8.replace('\n   ', '')],
    'Docker Compose': [v8.replace(/^/gm, 'web-1  | ')],
    'a log with times': [v8.replace(/^/gm, '[pod/web] 2026-03-01T10:00:00.123Z ')],
    'lines of JSON in a log': [`web-1  | {"a":1}\nweb-1  | ${JSON.stringify({ stack: v8 })}`],
    'the message of a log record': [JSON.stringify({ level: 50, message: v8, 'error.debug_ids': ids }), ids],
    'a JSON string': [JSON.stringify(v8)],
    'JSON in a code fence': ['```json\n' + JSON.stringify({ stack: v8 }, null, 2) + '\n```'],
    'JSON after a comment, with a comma too many': [`// exported\n[\n${JSON.stringify({ stack: v8 })},\n]`],
    'its inside': [JSON.stringify(v8).slice(1, -1)],
    'a query result': [
      JSON.stringify(
        { tables: [{ rows: [['t', JSON.stringify(details), JSON.stringify({ 'error.debug_ids': ids })]] }] },
        null,
        2,
      ),
      ids,
    ],
    CSV: [`details,customDimensions\n${cell(details)},${cell({ 'error.debug_ids': ids })}\n`, ids],
    '--jsonl': [
      `{"kind":"event"}\n${JSON.stringify({ stack: v8, attributes: { 'error.debug_ids': ids }, raw: details })}\n`,
      ids,
    ],
    OTLP: [JSON.stringify({ logRecords: [{ attributes: otlp }] }), ids],
  };
  const ENCODINGS = [
    (text) => Buffer.from(text),
    (text) => Buffer.from('\ufeff' + text.replaceAll('\n', '\r\n')),
    (text) => Buffer.from('\ufeff' + text.replaceAll('\n', '\r\n'), 'utf16le'),
    (text) => Buffer.from(text.replaceAll('\n', '\r'), 'utf16le').swap16(),
    (text) => Buffer.from(text, 'latin1'),
  ];

  test.for(Object.keys(FORMS))('%s', (form) => {
    const [text, debugIds] = FORMS[form];
    for (const encode of ENCODINGS) {
      const found = stacksIn(decode(encode(text)));
      expect(
        found.map((one) => [one.stack.split('\n').map(parseFrame).filter(Boolean), one.debugIds]),
      ).toEqual([[[{ url: URL, line: 16, column: 24101, isEvaluated: false }], debugIds]]);
    }
  });

  test.for([`a@${place} b@${place}`, `name,stack\nx,"Error\n    at ${place}\n    at ${place}"`])(
    'no frame of %j is lost',
    (text) => expect(stacksIn(text)[0].stack.split('\n').filter(parseFrame)).toHaveLength(2),
  );

  test('any frame of any engine is read, and no text throws', () => {
    const random = seeded(17);
    for (let round = 0; round < 1000; round++) {
      const url = `https://a.example/${random.pick(['', '@scope/', '(shop)/', '[id]/'])}${random.text(4, 'ab-_.%')}.js${random.pick(['', '?v=1'])}`;
      const [name, line, column] = [
        random.pick(['f', 'A.b', 'new A', 'a/<']),
        1 + random.int(99),
        1 + random.int(1e6),
      ];
      const at = `${url}:${line}:${column}`;
      const text = random.pick([`    at ${name} (${at})`, `    at ${at}`, `${name}@${at}`, at]);
      expect(parseFrame(text), text).toMatchObject({ url, line, column });
      expect(stacksIn(random.text(200, 'at (:1)@"{[\\n,\n'))).toBeInstanceOf(Array);
    }
  });

  test('unminify prints the original frames, and reasons beside the others', async ({ folder }) => {
    await plain(folder, 0);
    const stack = `RangeError: negative\x07\n${frameIn(folder)}\n    at g (https://ads.example/ad.js:1:2)\n`;
    writeFileSync(join(folder, 'stack.txt'), stack);
    for (const { status, stdout, stderr } of [
      cli(['unminify', '--source-maps', folder], stack),
      cli(['unminify', '--source-maps', folder, join(folder, 'stack.txt')]),
    ]) {
      expect([status, stdout.split('\n')]).toEqual([
        0,
        [
          'RangeError: negative ',
          expect.stringMatching(/^ {4}at Cart\.total \(.*cart\.js:5:13\)$/),
          '    at g (https://ads.example/ad.js:1:2)  [not mapped: no map was found for ad.js]',
          '',
        ],
      ]);
      expect(stderr).toContain('matched by name');
    }
    expect(cli(['unminify', '--source-maps', folder], 'hello')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('holds no stack'),
    });
    expect(cli(['unminify'], '')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('needs --source-maps'),
    });
  });
});

test("source-maps moves the maps to where Azure looks, and keeps earlier releases'", async ({ folder }) => {
  const [dist, out] = [join(folder, 'dist'), join(folder, 'out')];
  const move = (...args) =>
    cli(['source-maps', dist, '--base', 'https://cdn.example/v 1/', '--out', out, ...args]);
  const releases = [];
  for (const padding of [0, 7]) {
    await build('esbuild', join(dist, 'assets'), padding);
    const { debugId } = JSON.parse(readFileSync(join(dist, 'assets/app.js.map'), 'utf8'));
    releases.push([frameIn(join(dist, 'assets')), { [URL]: debugId }]);
    expect(move('--out', join(dist, 'maps')).stderr).toContain('would still be public');
    expect(move('--out', folder, '--base', '/dist/').stderr).toContain('would still be public');
    expect([move('--dry-run').status, existsSync(join(dist, 'assets/app.js.map'))]).toEqual([0, true]);
    expect(move().stdout).toBe(join(out, 'v 1/assets/app.js.map') + '\n');
    expect(existsSync(join(dist, 'assets/app.js.map'))).toBe(false);
  }
  const frames = await Promise.all(releases.map((release) => readFrame(out, ...release)));
  expect(frames.map(({ original }) => original.line)).toEqual([5, 12]);

  await plain(dist, 0, { sourcemap: 'inline' });
  expect(move()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('inline, so their sources stay public: app.js'),
  });
});
