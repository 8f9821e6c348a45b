import { handleErrorWith } from 'spanlight/svelte';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const SRC = 'http://localhost:5173/src';

/** Each as `[message, frames, properties]`. */
const ERRORS = [
  [
    'V8',
    [`    at total (${SRC}/sum.js:1:2)`, `    at Cart (${SRC}/Cart.svelte?t=17:3:4)`],
    { component: 'Cart.svelte' },
  ],
  ['Firefox', [`Cart/<@${SRC}/Cart.svelte:3:4`, `App@${SRC}/App.svelte:5:6`], { component: 'Cart.svelte' }],
  ['Windows', ['    at eval (C:\\shop\\src\\Cart.svelte:3:4)'], { component: 'Cart.svelte' }],
  [
    'listed\n\n\tin <unknown>\n\tin Cart.svelte\n\tin App.svelte\n',
    [],
    { componentStack: 'Cart.svelte\nApp.svelte' },
  ],
  ['listed by Firefox\n\n  in $effect\n  in Cart.svelte\n', [], { componentStack: 'Cart.svelte' }],
  ['awaited', [`    at load (${SRC}/+page.js:1:2)`, `    at async go (${SRC}/Menu.svelte:3:4)`], {}],
  ['awaited in Firefox', [`load@${SRC}/+page.js:1:2`, `async*go@${SRC}/Menu.svelte:3:4`], {}],
  ['a module with runes', [`    at add (${SRC}/cart.svelte.js:1:2)`], {}],
  ['a generated file', ['    at start (/shop/.svelte-kit/output/index.js:1:2)'], {}],
  [`Cannot import ${SRC}/Cart.svelte:1`, [], {}],
];

test("an error names a component only if its stack or Svelte's message does", async ({ load, server }) => {
  const appInsights = load();
  handleErrorWith(appInsights);
  const shared = {};
  for (const [message, frames] of ERRORS) {
    const stack = [`Error: ${message}`, ...frames].join('\n');
    appInsights.trackException({
      exception: Object.assign(new Error(message), { stack }),
      properties: shared,
    });
  }
  await appInsights.flush();
  expect(
    server.dataOf('Exception').map(({ properties }) => ({ ...properties, typeName: undefined })),
  ).toEqual(ERRORS.map((error) => error[2]));
});
