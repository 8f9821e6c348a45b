import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, preview } from 'vite';
import { expect } from 'vitest';
import { test } from '../devtools/support.js';
import { ROOT } from '../support/bundle.js';

test.runIf(process.env.SPANLIGHT_FULL)(
  'the React example, built for production, sends its routes, vitals and errors to the collector',
  async ({ dev, open, onTestFinished }) => {
    const outDir = mkdtempSync(join(tmpdir(), 'spanlight-react-'));
    onTestFinished(() => rmSync(outDir, { recursive: true }));
    const config = {
      root: join(ROOT, 'examples/react-vite'),
      configLoader: 'native',
      logLevel: 'silent',
      define: {
        'import.meta.env.VITE_CONNECTION_STRING': JSON.stringify(dev.connectionString),
        // Vitest sets it to "test", which would give React's development build.
        'process.env.NODE_ENV': '"production"',
      },
      oxc: { jsx: { development: false } },
      build: { outDir },
      preview: { host: '127.0.0.1', port: 0 },
    };
    await build(config);
    const site = await preview(config);
    onTestFinished(() => site.close());

    const page = await open(site.resolvedUrls.local[0]);
    await page.click('text=Pay');
    await page.click('text=Show the invoice');
    await page.waitForSelector('text=Something went wrong');
    await page.goto('about:blank');

    const envelopesOf = async (kind) =>
      (await dev.items()).map(({ raw }) => raw).filter(({ data }) => data.baseType === kind + 'Data');
    const operationsOf = async (kind) =>
      (await envelopesOf(kind)).map(({ tags }) => tags['ai.operation.name']).sort();
    await expect.poll(() => operationsOf('Pageview')).toEqual(['/', '/invoice', '/orders/:id']);
    await expect.poll(() => operationsOf('RemoteDependency')).toEqual(['/', '/orders/:id']);
    await expect.poll(() => operationsOf('Exception')).toEqual(['/invoice']);
    const [error] = await envelopesOf('Exception');
    expect(error.data.baseData.properties.componentStack).toMatch(/at \w+/);

    const named = async (kind, name) =>
      (await envelopesOf(kind)).find(({ data: { baseData } }) =>
        [baseData.name, baseData.properties?.name].includes(name),
      );
    await expect.poll(() => named('Event', 'FCP')).toMatchObject({ tags: { 'ai.operation.name': '/' } });
    const checkout = await named('RemoteDependency', 'checkout');
    expect((await named('Event', 'paid')).tags['ai.operation.parentId']).toBe(checkout.data.baseData.id);
    expect(page.errors).toEqual([]);
  },
);
