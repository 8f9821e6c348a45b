import { expect, test } from 'vitest';
import { misspellingsIn } from '../../src/devtools/debug/misspelled-keys.ts';
import { describeBaseData } from '../../src/devtools/model/base-data.ts';
import { breadcrumbsOf, groupErrors } from '../../src/devtools/model/errors.ts';
import { createFilter } from '../../src/devtools/model/search.ts';
import { EntryStore } from '../../src/devtools/model/store.ts';

const error = (name, stack, fields) => ({ kind: 'error', time: 0, name, stack, ...fields });
const mapped = (file, line, isLibrary = false) => ({
  text: '',
  original: { file, line, column: 1, function: 'pay', isLibrary },
});
const AT = '    at f (http://a/app.js:1:2)';

test.for([
  ['ids', error('E: order 12 of a@b.c', AT), error('E: order f3a-9 of d@e.f', AT), 1],
  ['quoted text at one place', error('E: no "ada"', AT), error('E: no "bob"', AT), 1],
  ['quoted text without frames', error('E: no "ada"'), error('E: no "bob"'), 2],
  ['types', error('Http404: x', AT), error('Http500: x', AT), 2],
  ['wording', error('E: declined', AT), error('E: expired', AT), 2],
  ['frames', error('E: x', 'f@a.js:1:2'), error('E: x', 'g@a.js:1:9'), 2],
  ['the query of a script', error('E: x', 'f@a.js?t=1:1:2'), error('E: x', 'f@a.js?t=2:1:2'), 1],
  [
    'builds of one source',
    error('E: x', 'a@one.js:1:2', { originalStack: [mapped('lib.js', 1, true), mapped('cart.ts', 3)] }),
    error('E: x', 'b@two.js:1:7', { originalStack: [mapped('cart.ts', 3)] }),
    1,
  ],
])('errors that differ in %s', ([, one, other, count]) => {
  expect(groupErrors([one, other])).toHaveLength(count);
});

test.for([
  ['TypeError', 'TypeError: x', `TypeError: x\n${AT}`, 'TypeError: x', `TypeError: x\n${AT}`],
  ['TypeError', 'x', `TypeError: x\n${AT}`, 'TypeError: x', `TypeError: x\n${AT}`],
  ['TypeError', 'TypeError: x', 'x@a.js:1:2', 'TypeError: x', 'TypeError: x\nx@a.js:1:2'],
  ['CartError', 'CartError: x', `Error: x\n${AT}`, 'CartError: x', `Error: x\n${AT}`],
  [
    'TypeError',
    'Uncaught TypeError: x',
    `TypeError: x\n${AT}`,
    'Uncaught TypeError: x',
    `TypeError: x\n${AT}`,
  ],
])('%s with the message "%s" has one type and one heading', ([typeName, message, sent, name, stack]) => {
  const exceptions = [{ typeName, message, stack: sent }];
  expect(describeBaseData('ExceptionData', { exceptions })).toMatchObject({ name, stack });
});

test('only well-formed breadcrumbs are read, and only so many', () => {
  const read = (json) => breadcrumbsOf({ attributes: { 'error.breadcrumbs': json } });
  const crumb = { time: 1, type: 'click', text: 'a' };
  for (const json of [undefined, 5, '{', '{}', 'null', '[null,[],{"time":1e999,"type":"a","text":"a"}]'])
    expect(read(json)).toEqual([]);
  expect(
    read(
      JSON.stringify([
        { ...crumb, text: {} },
        { ...crumb, status: {} },
      ]),
    ),
  ).toEqual([crumb]);
  expect(read(JSON.stringify(Array(500).fill(crumb)))).toHaveLength(100);
});

test.for([
  ['service=API', 'a'],
  ['duration>100', 'b'],
  ['duration>=100ms', 'ab'],
  ['duration<1.5s service=api-gateway', ''],
  ['status>=500', 'b'],
  ['cartsize<3', 'a'],
  ['duration > 100', 'b'],
  ['duration >= 0.1 s', 'ab'],
  ['duration>soon', ''],
  ['a>b', 'c'],
  ['plan=pr', 'a'],
  ['cart.ts:3 pay', 'c'],
])('the search %s finds "%s"', ([query, names]) => {
  const entries = [
    { name: 'a', service: 'api', duration: 100, status: '200', attributes: { cartSize: 2, plan: 'pro' } },
    { name: 'b', service: 'api-gateway', duration: 1500, status: '503' },
    { name: 'c', stack: 'a>b', originalStack: [mapped('cart.ts', 3)] },
  ];
  expect(entries.filter(createFilter(query)).map(({ name }) => name)).toEqual([...names]);
});

test('original stacks count towards the size of the store', () => {
  const store = new EntryStore();
  const originalStack = [mapped('x'.repeat(1e7), 1)];
  for (let count = 0; count < 6; count++) store.add(error('E', '', { originalStack }));
  expect(store.length).toBe(4);
});

test('a key is misspelled if it is close to a known one', () => {
  const config = { consent: 1, cosnent: 1, connectionstring: 1, myPluginOption: 1, uri: 1 };
  expect(misspellingsIn(config)).toEqual([
    'cosnent is not a setting. Did you mean consent?',
    'connectionstring is not a setting. Did you mean connectionString?',
  ]);
});
