import { compileFunction } from 'node:vm';
import { parse } from 'acorn';
import { bundle } from '../../support/bundle.js';

/** The names that must mean a fake page's own, or nothing, in place of Node's. */
const GLOBALS =
  `globalThis window self top global process document location history navigator performance crypto
  Date Math fetch Request AbortController setTimeout clearTimeout setInterval clearInterval queueMicrotask
  sessionStorage localStorage indexedDB addEventListener removeEventListener EventTarget MessagePort
  BroadcastChannel PerformanceObserver`.split(/\s+/);

const SOURCE = `
  import { ApplicationInsights, EventsDiscardedReason } from 'spanlight';
  import { OtlpChannel } from 'spanlight/otlp';
  import { OfflineStore } from 'spanlight/offline';
  self.Spanlight = { ApplicationInsights, EventsDiscardedReason, OtlpChannel, OfflineStore };`;

/**
 * Turns a bundle into a function that runs its top level again in another window. All variables start
 * afresh, but functions and classes stay, since V8 would spend most of the time on optimizing new ones.
 */
function restartable(script) {
  const textOf = ({ start, end }) => script.slice(start, end);
  const kept = [];
  const repeated = [];
  for (const statement of parse(script, { ecmaVersion: 'latest' }).body) {
    if (statement.type === 'FunctionDeclaration') kept.push(textOf(statement));
    else if (statement.type !== 'VariableDeclaration') repeated.push(textOf(statement));
    for (const { id, init } of statement.declarations ?? []) {
      const operator = init?.type === 'ClassExpression' ? '??=' : '=';
      kept.push(`var ${textOf(id)};`);
      repeated.push(`${textOf(id)} ${operator} (${init ? textOf(init) : 'undefined'});`);
    }
  }
  return compileFunction(
    `'use strict';
    var ${GLOBALS};
    ${kept.join('\n')}
    return (scope$) => {
      ({ ${GLOBALS} } = scope$);
      ${repeated.join('\n')}
    };`,
    [],
    { filename: 'spanlight.js' },
  );
}

/**
 * Bundles the package. The result runs a copy of it in a page, as a script tag would, and gives its exports.
 * With `isRecycling`, the code of a page that is gone serves again, which is several times as fast.
 */
export async function compileSdk({ isRecycling = true, ...buildOptions } = {}) {
  const createCopy = restartable(await bundle(SOURCE, { format: 'esm', ...buildOptions }));
  const copies = [];
  return (page) => {
    let copy = copies.find((one) => one.page.state === 'gone');
    if (!copy) copy = { start: createCopy() };
    if (isRecycling && !copy.page) copies.push(copy);
    copy.page = page;
    copy.start(page.window);
    return page.window.Spanlight;
  };
}
