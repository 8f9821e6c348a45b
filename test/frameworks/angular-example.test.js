import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { startDev } from '../devtools/support.js';
import { arrived } from '../routes/support.js';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { BUILD_TIMEOUT_MS, edit, installExample } from './example-folder.js';
import { componentCases, serveFolder, shopCases, softNavigationCase, sourceMapCase } from './shop-cases.js';

const NG = 'node_modules/@angular/cli/bin/ng.js';

/** An app for Angular's JIT compiler, which needs no build. `start(bootstrap)` runs its set-up anew. */
const jitApp = (connectionString) => `
  import 'zone.js';
  import '@angular/compiler';
  import { Component, provideZoneChangeDetection } from '@angular/core';
  import { bootstrapApplication } from '@angular/platform-browser';
  import { provideRouter, Router, RouterOutlet } from '@angular/router';
  import { ApplicationInsights } from 'spanlight';
  import { provideSpanlight } from 'spanlight/angular';

  const Root = Component({ selector: 'shop-app', imports: [RouterOutlet], template: '<router-outlet />' })(class {});
  const Page = Component({ selector: 'shop-page', template: 'page' })(class {
    ngOnInit() {
      for (const end = performance.now() + 100; performance.now() < end; );
      throw new Error('No total');
    }
  });
  const routes = [{ path: 'blank', children: [] }, { path: 'old/:id', redirectTo: 'orders/:id' }, { path: 'orders/:id', component: Page }];

  function start(context, more = []) {
    const config = { connectionString: '${connectionString}', enableAutoRouteTracking: true, maxBatchInterval: 1e7 };
    globalThis.appInsights = new ApplicationInsights({ config }).loadAppInsights();
    const providers = [provideZoneChangeDetection(), provideRouter(routes), provideSpanlight(appInsights)];
    return bootstrapApplication(Root, { providers: [providers, more] }, context);
  }`;

describe.runIf(process.env.SPANLIGHT_FULL)('the Angular example', () => {
  const shop = {
    order: '/orders/:id',
    errorProperties: [
      { componentStack: 'shop-order\nshop-orders' },
      { route: '/broken' },
      { componentStack: 'shop-crash' },
    ],
  };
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
    expect(await example.node(NG, 'build', ...options)).not.toContain('WARNING');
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
    softNavigationCase(shop);
    sourceMapCase(shop, 'src/order-page.ts');
  });

  describe('on the development server', () => {
    const [refund, resolver, crash] = shop.errorProperties;
    const served = {
      order: shop.order,
      printed: (message) => `The shop saw: ${message}`,
      errorProperties: [
        { ...refund, component: 'OrderPage' },
        resolver,
        { ...crash, component: 'CrashPage' },
      ],
    };
    beforeAll(async () => {
      const { origin, stop } = await example.serve(NG, 'serve');
      Object.assign(served, { origin, collector: shop.collector });
      return stop;
    }, BUILD_TIMEOUT_MS);
    componentCases(served);
  });

  describe('with zone.js, and its routes in the hash', () => {
    beforeAll(() => {
      Object.assign(shop, { prefix: '/shop/#', printed: (message) => `ERROR Error: ${message}` });
      return start('zone', '--configuration', 'zone');
    }, BUILD_TIMEOUT_MS);
    shopCases(shop);
    sourceMapCase(shop, 'src/order-page.ts');
  });

  test('with zone.js the app becomes stable, and after two hot reloads each item arrives once', async ({
    open,
    server,
  }) => {
    const source = `${jitApp(server.connectionString)}; Object.assign(window, { start, Router });`;
    const page = await open(`${server.url}/blank`);
    const define = { 'process.env.NODE_ENV': '"development"' };
    await page.addScriptTag({ content: await bundle(source, { resolveDir: example.path, define }) });
    await page.evaluate(async () => {
      const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      let app;
      for (let starts = 0; starts < 3; starts++) {
        app?.destroy();
        document.body.innerHTML = '<shop-app></shop-app>';
        app = await window.start();
        await app.whenStable();
        await nextFrame();
      }
      await app.injector.get(window.Router).navigateByUrl('/old/7');
      await nextFrame();
      await app.whenStable();
      await appInsights.unload(true);
    });
    const views = server.dataOf('Pageview');
    expect(views.map(({ name, url }) => [name, new URL(url).pathname])).toEqual([
      ['/blank', '/blank'],
      ['/orders/:id', '/orders/7'],
    ]);
    expect(Number(views[1].duration.split(':')[2])).toBeGreaterThanOrEqual(0.1);
    expect(server.dataOf('Exception')).toHaveLength(1);
  });

  test("the router is made when and where the app would make it: after its initializers, in Angular's zone", async ({
    open,
    server,
  }) => {
    const source = `${jitApp(server.connectionString)}
      import { NgZone, provideAppInitializer } from '@angular/core';
      import { ROUTES } from '@angular/router';
      let configured = [];
      const inZone = (window.inZone = []);
      const canActivate = [() => !!inZone.push(NgZone.isInAngularZone())];
      async function configure() {
        await new Promise((resolve) => setTimeout(resolve));
        configured = [{ path: 'teas/:name', canActivate, children: [] }];
      }
      start(undefined, [provideAppInitializer(configure), { provide: ROUTES, multi: true, useFactory: () => configured }])
        .then((app) => (window.router = app.injector.get(Router)));`;
    const page = await open(`${server.url}/teas/green`);
    await page.setContent('<base href="/"><shop-app></shop-app>');
    await page.addScriptTag({ content: await bundle(source, { resolveDir: example.path }) });
    expect(await arrived(page, server, 1)).toEqual(['/teas/:name at /teas/green']);
    await page.evaluate(() => void window.router.navigateByUrl('/blank'));
    await arrived(page, server, 2);
    await page.goBack();
    expect((await arrived(page, server, 3))[2]).toBe('/teas/:name at /teas/green');
    expect(await page.evaluate('inZone')).toEqual([true, true]);
  });

  test('an app that has a Router but provides no routes keeps its own views', async ({ open, server }) => {
    const source = `${jitApp(server.connectionString).replace('provideRouter(routes), ', '')}
      start().then((app) => {
        app.injector.get(Router);
        history.pushState({}, '', '/next');
      });`;
    const page = await open(`${server.url}/blank`);
    await page.setContent('<title>Shop</title><shop-app></shop-app>');
    await page.addScriptTag({ content: await bundle(source, { resolveDir: example.path }) });
    expect(await arrived(page, server, 1)).toEqual(['Shop at /next']);
  });

  test("in development, an error names a component only if a frame is its template's or its hook's", async ({
    server,
  }) => {
    const frames = {
      '    at Cart_For_2_Conditional_1_Template (main.js:1:2)': 'Cart',
      '    at Object.Cart_div_0_Template [as template] (main.js:1:2)': 'Cart',
      '    at Cart_HostBindings (main.js:1:2)': 'Cart',
      '    at App_Template_button_click_0_listener (main.js:1:2)': 'App',
      '    at _Cart.ngAfterViewInit (main.js:1:2)\n    at App_Template (main.js:3:4)': 'Cart',
      '    at _Store.ngOnDestroy (main.js:1:2)': undefined,
      '    at Object.ngOnInit (main.js:1:2)': undefined,
      'ngOnInit@main.js:1:2': undefined,
      'Mail_Template is missing': undefined,
    };
    const script = `${jitApp(server.connectionString).replace(`'zone.js'`, `'zone.js/node'`)}
      const { ErrorHandler } = await import('@angular/core');
      const { renderApplication } = await import('@angular/platform-server');
      async function fail(context) {
        const app = await start(context);
        for (const stack of ${JSON.stringify(Object.keys(frames))})
          app.injector.get(ErrorHandler).handleError(Object.assign(new Error(stack), { stack }));
        return app;
      }
      await renderApplication(fail, { document: '<shop-app></shop-app>', url: '/blank' });
      await appInsights.unload(true);`;
    await example.node('--input-type=module', '-e', script);
    expect(
      server.dataOf('Exception').map(({ properties }) => ({ ...properties, typeName: undefined })),
    ).toEqual(Object.values(frames).map((component) => ({ component })));
  });

  test('on a server, rendering tracks its errors and no view', async ({ server }) => {
    const script = `${jitApp(server.connectionString).replace(`'zone.js'`, `'zone.js/node'`)}
      const { renderApplication } = await import('@angular/platform-server');
      console.log(await renderApplication(start, { document: '<shop-app></shop-app>', url: '/orders/7' }));
      await appInsights.unload(true);`;
    const output = await example.node('--input-type=module', '-e', script);
    expect(output).toContain('<shop-page');
    expect(output).toContain('ERROR Error: No total');
    expect(server.envelopes.map(({ data }) => data.baseType)).toEqual(['ExceptionData']);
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
