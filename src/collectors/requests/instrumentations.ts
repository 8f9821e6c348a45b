import type { Instrumentation } from '../../core/plugins/types.js';
import { optionalGlobal } from '../../platform/globals.js';
import { installHooks } from '../../platform/patch.js';
import { observeFetch } from './fetch.js';
import { requestObserver } from './request.js';
import { observeXhr } from './xhr.js';

/** Tracks `fetch` calls as dependencies, and adds correlation headers where that is allowed. */
export const fetchInstrumentation: Instrumentation = {
  name: 'fetch',
  isAvailable: () => !!optionalGlobal('fetch') && !!optionalGlobal('Headers'),
  install: ({ parts }) =>
    installHooks(parts.diagnostics.report, (owner) => observeFetch(requestObserver(parts), owner)),
};

/** Tracks `XMLHttpRequest` calls as dependencies, and adds correlation headers where that is allowed. */
export const xhrInstrumentation: Instrumentation = {
  name: 'xhr',
  isAvailable: () => !!optionalGlobal('XMLHttpRequest'),
  install: ({ parts }) =>
    installHooks(parts.diagnostics.report, (owner) => observeXhr(requestObserver(parts), owner)),
};
