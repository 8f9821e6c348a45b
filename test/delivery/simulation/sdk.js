import { compileFunction } from 'node:vm';
import { bundle } from '../../support/bundle.js';

/** The names that must mean a fake page's own, or nothing, in place of Node's. */
const GLOBALS = `globalThis window self global process document location history navigator performance crypto
  Date Math fetch Request AbortController setTimeout clearTimeout setInterval clearInterval queueMicrotask
  sessionStorage localStorage indexedDB addEventListener removeEventListener EventTarget MessagePort
  BroadcastChannel PerformanceObserver`.split(/\s+/);

const SOURCE = `
  export { ApplicationInsights, EventsDiscardedReason } from 'spanlight';
  export { OtlpChannel } from 'spanlight/otlp';
  export { OfflineStore } from 'spanlight/offline';`;

/**
 * Compiles the package once. Each call of the result runs it afresh in the given window, as a script tag
 * would, and gives that copy's exports.
 */
export async function compileSdk(buildOptions) {
  const script = await bundle(SOURCE, { globalName: 'Spanlight', ...buildOptions });
  const run = compileFunction(`${script}; return Spanlight;`, GLOBALS, { filename: 'spanlight.js' });
  return (window) => run(...GLOBALS.map((name) => window[name]));
}
