import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { startDev } from '../devtools/support.js';
import { test } from '../support/fixtures.js';
import { BUILD_TIMEOUT_MS, edit, installExample } from './example-folder.js';
import { serveFolder, shopCases } from './shop-cases.js';

const NG = 'node_modules/@angular/cli/bin/ng.js';

describe.runIf(process.env.SPANLIGHT_FULL)('the Angular example', () => {
  const shop = { order: '/orders/:id', errorProperties: [{}, { route: '/broken' }, {}] };
  let example;

  beforeAll(async () => {
    shop.collector = await startDev();
    example = await installExample('angular', { NG_CLI_ANALYTICS: 'false', NG_BUILD_MAX_WORKERS: '1' });
    edit(join(example.path, 'src/telemetry.ts'), 'http://127.0.0.1:4318', shop.collector.url);
  }, BUILD_TIMEOUT_MS);

  afterAll(async () => {
    await shop.collector?.stop();
    example?.remove();
  });

  async function start(name, ...options) {
    console.log(await example.node(NG, 'build', ...options));
    const server = await serveFolder(join(example.path, 'dist', name, 'browser'));
    shop.origin = server.origin;
    return server.stop;
  }

  describe('without zone.js', () => {
    beforeAll(() => {
      shop.printed = (message) => `The shop saw: ${message}`;
      return start('zoneless');
    }, BUILD_TIMEOUT_MS);
    shopCases(shop);
  });

  describe('with zone.js, and its routes in the hash', () => {
    beforeAll(() => {
      Object.assign(shop, { isHashed: true, printed: (message) => `ERROR Error: ${message}` });
      return start('zone', '--configuration', 'zone');
    }, BUILD_TIMEOUT_MS);
    shopCases(shop);
  });

  test('the entry point loads in Node, as ESM and as CommonJS', async () => {
    const script = `
      import '@angular/compiler';
      import { createRequire } from 'node:module';
      const required = createRequire(process.cwd() + '/')('spanlight/angular');
      console.log(Object.keys(await import('spanlight/angular')).join(), Object.keys(required).join());`;
    expect(await example.node('--no-warnings', '--input-type=module', '-e', script)).toBe(
      'provideSpanlight provideSpanlight\n',
    );
  });
});
