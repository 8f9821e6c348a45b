// An ESLint rule against import circles, type imports included. It needs no type information: it scans the
// other files for their imports, once each.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const targetOf = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));

const scanned = new Map();

/** The files that `file` imports. An editor keeps ESLint running, so a changed file is scanned again. */
function importsOf(file) {
  const changed = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (scanned.get(file)?.changed !== changed) {
    const targets = ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => targetOf(file, fileName));
    scanned.set(file, { changed, targets });
  }
  return scanned.get(file).targets;
}

/** The shortest way from `start` to `goal`, leaving out the files in `deadEnds`, to which a failure adds. */
function findWay(start, goal, isExempt, deadEnds) {
  const ways = new Map([[start, [start]]]);
  for (const [file, way] of ways) {
    if (file === goal) return way;
    if (deadEnds.has(file)) continue;
    for (const next of importsOf(file)) {
      if (!ways.has(next) && !isExempt(file, next)) ways.set(next, [...way, next]);
    }
  }
  for (const file of ways.keys()) deadEnds.add(file);
  return undefined;
}

/** `import { type A }` does not count: under `verbatimModuleSyntax` it leaves an import behind. */
const isTypeOnly = (node) =>
  node.type === 'TSImportType' || node.importKind === 'type' || node.exportKind === 'type';

const text = { type: 'string', minLength: 1 };
const objectOf = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });

export const noImportCircles = {
  meta: {
    type: 'problem',
    schema: [
      objectOf({
        root: text,
        except: { type: 'array', items: objectOf({ from: text, to: text, reason: text }) },
      }),
    ],
    messages: {
      circle: 'This import closes a circle: {{way}}.',
      notTypeOnly: 'This import may close a circle only as `import type`.',
      gone: '{{from}} no longer imports {{to}}. Take that exception off the list.',
    },
  },
  create(context) {
    const { root, except } = context.options[0];
    const file = context.filename;
    const nameOf = (path) => relative(root, path).replaceAll('\\', '/');
    const exempt = new Set(except.map(({ from, to }) => resolve(root, from) + resolve(root, to)));
    const isExempt = (from, to) => exempt.has(from + to);
    const deadEnds = new Set();
    const imported = new Set();

    function check(node) {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.')) return;
      const target = targetOf(file, specifier);
      imported.add(nameOf(target));
      if (isExempt(file, target)) {
        if (!isTypeOnly(node)) context.report({ node, messageId: 'notTypeOnly' });
        return;
      }
      const way = findWay(target, file, isExempt, deadEnds);
      if (way) {
        context.report({ node, messageId: 'circle', data: { way: [file, ...way].map(nameOf).join(' -> ') } });
      }
    }

    return {
      'ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression, TSImportType':
        check,
      'Program:exit'() {
        for (const edge of except) {
          const isGone =
            edge.from === nameOf(file) ? !imported.has(edge.to) : !existsSync(resolve(root, edge.from));
          if (isGone) context.report({ loc: { line: 1, column: 0 }, messageId: 'gone', data: edge });
        }
      },
    };
  },
};
