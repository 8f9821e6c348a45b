import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { bundle, ROOT } from '../support/bundle.js';

const gzipped = (text) => gzipSync(text, { level: 9 }).length;

/** The bytes that an app downloads: bundled by esbuild with all dependencies, minified and gzipped. */
export async function sizeOf(source, options) {
  return gzipped(
    await bundle(source, {
      minify: true,
      format: 'esm',
      define: { 'process.env.NODE_ENV': '"production"' },
      ...options,
    }),
  );
}

const APP = `export { ApplicationInsights } from 'spanlight';`;
const added = (names, entry, options) => async () =>
  (await sizeOf(`${APP} export { ${names} } from 'spanlight/${entry}';`, options)) - (await sizeOf(APP));
const script = (name) => () => gzipped(readFileSync(join(ROOT, 'dist/browser', name)));

/** Each as `[measure, budget in bytes]`. An entry point beside `spanlight` counts with what it adds. */
export const SIZES = {
  spanlight: [() => sizeOf(APP), 0],
  'spanlight/lite': [() => sizeOf(`export { ApplicationInsights } from 'spanlight/lite';`), 0],
  'spanlight/offline': [added('OfflineStore', 'offline'), 0],
  'spanlight/otlp': [added('OtlpChannel', 'otlp'), 0],
  'spanlight/logs': [added('createLoggerProvider', 'logs'), 0],
  'spanlight/metrics': [added('createMeterProvider', 'metrics'), 0],
  'spanlight/otel': [added('registerOpenTelemetry', 'otel', { external: ['@opentelemetry/*'] }), 0],
  'spanlight/browser-events': [added('BrowserEventsPlugin', 'browser-events'), 7000],
  'spanlight/server': [added('traceRequests, traceHandler', 'server'), 0],
  'spanlight/debug': [added('DebugPlugin', 'debug'), 0],
  'spanlight/testing': [() => sizeOf(`export * from 'spanlight/testing';`), 0],
  'spanlight/snippet': [() => sizeOf(`export * from 'spanlight/snippet';`), 0],
  'spanlight/bundler': [
    () => sizeOf(`export * from './dist/esm/bundler.js';`, { platform: 'node', packages: 'external' }),
    0,
  ],
  'spanlight/bundler/runtime': [() => sizeOf(`export * from 'spanlight/bundler/runtime';`), 0],
  'spanlight.min.js': [script('spanlight.min.js'), 0],
  'spanlight.es5.min.js': [script('spanlight.es5.min.js'), 0],
};
