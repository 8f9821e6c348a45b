import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { upFrontSize } from '../lazy/builds.js';
import { bundle, ROOT } from '../support/bundle.js';

const gzipped = (text) => gzipSync(text, { level: 9 }).length;

/** The bytes that an app downloads: bundled by esbuild with all dependencies, minified and gzipped. */
export async function sizeOf(source, options) {
  return gzipped(
    await bundle(source, {
      minify: true,
      format: 'esm',
      define: { 'process.env.NODE_ENV': '"production"', ngDevMode: 'false' },
      ...options,
    }),
  );
}

const APP = `export { ApplicationInsights } from 'spanlight';`;
const added = (names, entry, options) => async () =>
  (await sizeOf(`${APP} export { ${names} } from 'spanlight/${entry}';`, options)) - (await sizeOf(APP));
const script = (name) => () => gzipped(readFileSync(join(ROOT, 'dist/browser', name)));

/** The limits that are not met. Until one is, its budget below only keeps the bundle from growing. */
export const MISSED_LIMITS = {
  spanlight: 40000,
  'spanlight/lite': 30000,
  'spanlight/lazy under webpack': 6000,
};

/** Each as `[measure, budget in bytes]`. An entry point beside `spanlight` counts with what it adds. */
export const SIZES = {
  spanlight: [() => sizeOf(APP), 41400],
  'spanlight/lite': [() => sizeOf(`export { ApplicationInsights } from 'spanlight/lite';`), 31500],
  'spanlight/lazy': [() => upFrontSize('esbuild'), 6000],
  'spanlight/lazy under Vite': [() => upFrontSize('vite'), 6000],
  'spanlight/lazy under webpack': [() => upFrontSize('webpack'), 6400],
  'spanlight/offline': [added('OfflineStore', 'offline'), 2800],
  'spanlight/otlp': [added('OtlpChannel', 'otlp'), 5900],
  'spanlight/logs': [added('createLoggerProvider', 'logs'), 4000],
  'spanlight/metrics': [added('createMeterProvider', 'metrics'), 6700],
  'spanlight/otel': [added('registerOpenTelemetry', 'otel', { external: ['@opentelemetry/*'] }), 11500],
  'spanlight/browser-events': [added('BrowserEventsPlugin', 'browser-events'), 8000],
  'spanlight/react': [
    added('traceRouter, reactErrorHandlers, ErrorBoundary', 'react', { external: ['react'] }),
    2000,
  ],
  'spanlight/error-context': [added('ErrorContextPlugin', 'error-context'), 3000],
  'spanlight/vue': [added('spanlightVue', 'vue'), 2000],
  'spanlight/angular': [added('provideSpanlight', 'angular', { external: ['@angular/*'] }), 2000],
  'spanlight/svelte': [
    added('traceNavigation, handleErrorWith', 'svelte', { conditions: ['svelte'], external: ['$app/*'] }),
    2000,
  ],
  'spanlight/server': [added('traceRequests, traceHandler', 'server'), 3100],
  'spanlight/debug': [added('DebugPlugin', 'debug'), 19000],
  'spanlight/testing': [() => sizeOf(`export * from 'spanlight/testing';`), 1000],
  'spanlight/snippet': [() => sizeOf(`export * from 'spanlight/snippet';`), 2400],
  'spanlight/bundler': [
    () => sizeOf(`export * from './dist/esm/bundler.js';`, { platform: 'node', packages: 'external' }),
    5200,
  ],
  'spanlight/bundler/runtime': [() => sizeOf(`export * from 'spanlight/bundler/runtime';`), 800],
  'spanlight.min.js': [script('spanlight.min.js'), 47800],
  'spanlight.es5.min.js': [script('spanlight.es5.min.js'), 61300],
};
