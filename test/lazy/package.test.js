import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { compile, errorsOf } from '../support/typescript.js';
import { idOf, namesOf, parentOf } from './pages.js';

test('a server that renders the app can use the lazy object, and exits', async ({ server }) => {
  const program = `
    import { loadLazily } from 'spanlight/lazy';
    const config = { connectionString: process.argv[1] };
    const telemetry = loadLazily(
      async () => ({ default: new (await import('spanlight')).ApplicationInsights({ config }).loadAppInsights() }),
      { storage: true },
    );
    telemetry.trackPageView();
    await telemetry.startActiveSpan('render', async () => {
      await null;
      telemetry.trackEvent({ name: 'early' });
      await telemetry.load();
      telemetry.trackEvent({ name: 'late' });
    });
    console.log(await telemetry.flush());`;
  const args = ['--input-type=module', '-e', program, server.connectionString];
  expect(await promisify(execFile)(process.execPath, args, { cwd: ROOT })).toEqual({
    stdout: 'true\n',
    stderr: '',
  });
  expect(namesOf(server)).toEqual(['early', 'late', 'render']);
  expect(server.ofKind('Event').map(parentOf)).toEqual(Array(2).fill(idOf(server.named('render'))));
});

test('the first part has its own copy of the browser’s storage wherever the SDK uses that storage', () => {
  const { imports } = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8'));
  const choices = (name) =>
    Object.entries(imports[name]).map(([condition, target]) => [condition, /browser/.test(target.import)]);
  expect(choices('#first-part')).toEqual(choices('#context-storage'));
});

test.runIf(process.env.SPANLIGHT_FULL)('the types of every adapter accept the lazy object', () => {
  const app = `
    import { type ApplicationInsights, createRouteTracker } from 'spanlight';
    import { provideSpanlight } from 'spanlight/angular';
    import { loadLazily } from 'spanlight/lazy';
    import { ErrorBoundary, reactErrorHandlers, traceRouter } from 'spanlight/react';
    import { handleErrorWith, traceNavigation } from 'spanlight/svelte';
    import { spanlightVue } from 'spanlight/vue';
    import { createBrowserRouter } from 'react-router';

    declare const module: Promise<{ default: ApplicationInsights }>;
    const telemetry = loadLazily(() => module);
    createRouteTracker(telemetry);
    provideSpanlight(telemetry);
    reactErrorHandlers(telemetry);
    traceRouter(telemetry, createBrowserRouter([]));
    <ErrorBoundary appInsights={telemetry} fallback={() => null} />;
    handleErrorWith(telemetry);
    traceNavigation(telemetry);
    spanlightVue(telemetry);
    const total: Promise<number> = telemetry.startActiveSpan('sum', async (span) => (span.setAttribute('a', 1), 1));
    // @ts-expect-error An event needs a name.
    telemetry.trackEvent({});
    // @ts-expect-error The module must export the instance.
    loadLazily(async () => ({}));`;
  expect(errorsOf(compile({ 'app.tsx': app }))).toEqual([]);
});
