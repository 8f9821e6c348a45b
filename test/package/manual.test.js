import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { marked } from 'marked';
import { expect } from 'vitest';
import { CLI, test } from '../devtools/support.js';
import { bundle, ROOT } from '../support/bundle.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const exists = (path) => existsSync(join(ROOT, path));

async function outputOf(...nodeArguments) {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, nodeArguments, { cwd: ROOT });
  return stdout + stderr;
}

const DOCS = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const EXAMPLES = readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}/README.md`);
const PAGES = ['README.md', 'CONTRIBUTING.md', 'examples/README.md', ...DOCS, ...EXAMPLES.filter(exists)];

/** The tokens of the given types, at any depth. */
function find(tokens, ...types) {
  const found = [];
  marked.walkTokens(tokens, (token) => void (types.includes(token.type) && found.push(token)));
  return found;
}

const tokensOf = (page, ...types) => find(marked.lexer(read(page)), ...types);

/** The anchors that GitHub gives the headings of a page. */
function anchorsOf(page) {
  const names = tokensOf(page, 'heading').map(({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier ? `${name}-${earlier}` : name;
  });
}

test.for(PAGES)('the relative links of %s lead somewhere', (page) => {
  const broken = tokensOf(page, 'link', 'image')
    .map(({ href }) => href)
    .filter((href) => {
      if (/^\w+:/.test(href)) return false;
      const [path, anchor] = href.split('#');
      const target = path ? join(dirname(page), path) : page;
      return !exists(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
  expect(broken).toEqual([]);
});

test.for(PAGES)('no table of %s has an empty cell, or more cells than columns', (page) => {
  const faulty = tokensOf(page, 'table').flatMap(({ raw, header }) =>
    raw
      .trim()
      .split('\n')
      .filter((row) => {
        const cells = row.split(/(?<!\\)\|/).slice(1, -1);
        return cells.length !== header.length || cells.some((cell) => !cell.trim());
      }),
  );
  expect(faulty).toEqual([]);
});

test('every page is in the table of the README', () => {
  const listed = find(tokensOf('README.md', 'table'), 'link').map(({ href }) => href);
  expect(DOCS.filter((page) => !listed.includes(page))).toEqual([]);
});

test('every file and folder that the architecture names exists', () => {
  const paths = readdirSync(join(ROOT, 'src'), { recursive: true }).map((path) => `/src/${path}`);
  const named = tokensOf('docs/architecture.md', 'codespan')
    .map(({ text }) => text)
    .filter((text) => /^[\w./-]+(\.m?[jt]s|\/)$/.test(text));
  const isThere = (name) =>
    exists(name) || paths.some((path) => path.endsWith(`/${name.replace(/\/$/, '')}`));
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((name) => !isThere(name))).toEqual([]);
});

test('the messages that troubleshooting quotes are in the source', () => {
  const source = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => read(`src/${path}`))
    .join();
  const { rows } = tokensOf('docs/troubleshooting.md', 'table').find(
    ({ header }) => header[0].text === 'Message',
  );
  // An ellipsis stands for a part that varies.
  const parts = rows.flatMap(([{ tokens }]) =>
    find(tokens, 'codespan').flatMap(({ text }) => text.split('…')),
  );
  expect(parts.length).toBeGreaterThan(10);
  expect(parts.filter((part) => !source.includes(part.trim()))).toEqual([]);
});

test.for(['README.md', 'docs/getting-started.md'])(
  'the first example of %s shows up in `spanlight dev`, from Node and from a page',
  async (page, { dev, open, server }) => {
    const { text } = tokensOf(page, 'code').find(({ lang }) => lang === 'ts');
    // The collector of the tests has a free port, where the reader's has the default one.
    const port = /--port[^\n]*?(\d{4})/.exec(await outputOf(CLI, '--help'))[1];
    expect(text).toContain(dev.connectionString.replace(/\d+$/, port));
    const code = text.replace(`http://127.0.0.1:${port}`, dev.url);

    async function expectArrival() {
      await expect.poll(async () => (await dev.items('kind=span,event')).length).toBe(2);
      const [span] = await dev.items('kind=span');
      expect(span.name).toBe('checkout');
      expect(await dev.items('kind=event')).toMatchObject([{ name: 'order placed', parentId: span.spanId }]);
      expect(await dev.items('kind=rejected,error')).toEqual([]);
    }

    expect(await outputOf('--input-type=module', '-e', code)).toBe('');
    await expectArrival();

    await fetch(`${dev.url}/api/items`, { method: 'DELETE' });
    server.serve('/app.js', await bundle(code, { format: 'esm' }));
    const tab = await open(server.serve('/', '<script type="module" src="/app.js"></script>'));
    await expectArrival();
    expect(tab.errors).toEqual([]);
  },
);
