import { join } from 'node:path';
import { build } from 'esbuild';
import * as spanlight from 'spanlight/bundler';
import { withApp } from '../bundler/build.js';
import { ROOT } from '../support/bundle.js';

const FILES = {
  'main.js': `import axios from 'axios';
import ky from 'ky';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter } from 'react-router';
import { createApp, h } from 'vue';
import { createRouter, createWebHistory, RouterView } from 'vue-router';
import { loadLazily } from 'spanlight/lazy';
import { reactErrorHandlers, traceRouter } from 'spanlight/react';
import { spanlightVue } from 'spanlight/vue';

const lazy = loadLazily(() => Promise.resolve(window.gate).then(() => import('./telemetry.js')), window.options);
let views = 0;
const { reportFromAdapter } = lazy;
lazy.reportFromAdapter = (report) => {
  if (report.endTime) views++;
  reportFromAdapter(report);
};
const until = async (isMet) => {
  while (!isMet()) await pause(10);
};
const place = () => document.body.appendChild(document.createElement('div'));
const fail = () => {
  throw new Error('no order');
};

window.telemetry = lazy;
window.app = {
  shop: (name) =>
    lazy.startActiveSpan(name, async () => {
      await axios.get('/api/200?axios-' + name);
      await ky.get('/api/200?ky-' + name).json();
      await lazy.load();
      await axios.get('/api/200?late-' + name, { adapter: 'fetch' });
    }),

  async react() {
    const router = createBrowserRouter([{ path: '/shop' }, { path: '/orders/:id', loader: () => fetch('/api/200') }]);
    traceRouter(lazy, router);
    await until(() => views === 1);
    await router.navigate('/orders/7');
    await until(() => views === 2);
    createRoot(place(), reactErrorHandlers(lazy)).render(createElement(fail));
    await until(() => uncaught.length);
  },

  async vue() {
    const component = { render: () => h('p') };
    const beforeEnter = () => fetch('/api/200').then(() => true);
    const routes = [{ path: '/shop', component }, { path: '/orders/:id', component, beforeEnter }];
    const router = createRouter({ history: createWebHistory(), routes });
    createApp(RouterView).use(router).use(spanlightVue(lazy, { router })).mount(place());
    await until(() => views === 1);
    await router.push('/orders/7');
    await until(() => views === 2);
    createApp({ render: fail }).use(spanlightVue(lazy)).mount(place());
  },
};`,
  'telemetry.js': `import { ApplicationInsights, ParentBasedSampler } from 'spanlight';
import { OtlpChannel } from 'spanlight/otlp';
const root = { shouldSample: (context, traceId, name) => ({ decision: name === 'dropped' ? 0 : 2 }) };
const otlp = { extensions: [new OtlpChannel({ url: '/' })], traceCfg: { sampler: new ParentBasedSampler({ root }) } };
export default new ApplicationInsights({ config: config.otlp ? otlp : config }).loadAppInsights();`,
};

let building;

/** The files, by name, of an app with React, Vue, axios and ky. Its SDK waits for `window.gate`. */
export function buildLibraryApp() {
  return (building ??= withApp(FILES, async (folder) => {
    const { outputFiles } = await build({
      entryPoints: [join(folder, 'main.js')],
      outdir: folder,
      nodePaths: [join(ROOT, 'node_modules')],
      plugins: [spanlight.esbuild({ include: /spanlight-app-[^/\\]*[/\\]\w+\.js$/ })],
      write: false,
      bundle: true,
      splitting: true,
      minify: true,
      format: 'esm',
      tsconfigRaw: {},
      logLevel: 'silent',
    });
    return Object.fromEntries(outputFiles.map(({ path, text }) => [path.slice(folder.length + 1), text]));
  }));
}
