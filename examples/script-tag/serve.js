// Serves a page that loads Spanlight by script tag. Run `npx spanlight dev` beside it to see what arrives.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { createSnippet } from 'spanlight/snippet';

const require = createRequire(import.meta.url);
const LOCAL_COLLECTOR =
  'InstrumentationKey=00000000-0000-0000-0000-000000000000;IngestionEndpoint=http://127.0.0.1:4318';

const snippet = createSnippet({
  src: '/spanlight.min.js',
  integrity: require('spanlight/browser/integrity.json')['spanlight.min.js'],
  config: { connectionString: process.env.CONNECTION_STRING ?? LOCAL_COLLECTOR, maxBatchInterval: 1000 },
});

const page = readFileSync(new URL('index.html', import.meta.url), 'utf8').replace(
  '/* snippet */',
  () => snippet,
);
const files = new Map([
  ['/', ['text/html', page]],
  [
    '/spanlight.min.js',
    ['text/javascript', readFileSync(require.resolve('spanlight/browser/spanlight.min.js'))],
  ],
  ['/api/stock', ['application/json', '{"left":3}']],
]);

const server = createServer((request, response) => {
  const [type, content] = files.get(request.url) ?? [];
  if (content) response.writeHead(200, { 'Content-Type': `${type}; charset=utf-8` }).end(content);
  else response.writeHead(404).end();
});
server.listen(Number(process.env.PORT ?? 4301), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);
