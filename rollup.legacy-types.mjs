// Rewrites the bundled declarations in the syntax of TypeScript 3.9, since `skipLibCheck` forgives no syntax error.
import { readdirSync } from 'node:fs';
import MagicString from 'magic-string';
import ts from 'typescript';

/** Built-in types that came later. Each would silently be `any`. */
const STAND_INS = {
  Awaited: 'type Awaited<T> = T extends PromiseLike<infer Value> ? Value : T;',
  NoInfer: 'type NoInfer<T> = T;',
};

const contains = (node, test) => test(node) || !!ts.forEachChild(node, (child) => contains(child, test));

/** The names that a type such as `Extract<keyof T, pattern>` comes to, if it is a plain list of them. */
function namesOf(node, checker) {
  const type = checker.getTypeAtLocation(node);
  const members = type.isUnion() ? type.types : [type];
  return members.every((member) => member.isStringLiteral())
    ? members.map(({ value }) => JSON.stringify(value)).join(' | ')
    : undefined;
}

function lowerFile(file, checker) {
  const text = new MagicString(file.text);
  const standIns = new Set();
  const replace = (node, replacement) => void text.overwrite(node.getStart(), node.end, replacement);

  function visit(node) {
    if (ts.isTemplateLiteralTypeNode(node)) return replace(node, 'string');
    if (ts.isTypeReferenceNode(node)) {
      const names = contains(node, ts.isTemplateLiteralTypeNode) && namesOf(node, checker);
      if (names) return replace(node, `(${names})`);
      standIns.add(STAND_INS[node.typeName.getText()]);
    }
    if ((ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) && node.isTypeOnly)
      text.remove(node.getStart(), (node.propertyName ?? node.name).getStart());
    if (ts.isNamedTupleMember(node)) {
      text.remove(node.name.getStart(), node.type.getStart());
      if (node.questionToken) text.appendLeft(node.type.getStart(), '(').appendRight(node.end, ')?');
    }
    if (ts.isTypeParameterDeclaration(node) || ts.isConstructorTypeNode(node))
      node.modifiers?.forEach((modifier) => text.remove(modifier.getStart(), modifier.end));
    ts.forEachChild(node, visit);
  }

  visit(file);
  return [text, ...standIns].filter(Boolean).join('\n');
}

/** The path and the lowered text of each `.d.ts` file in `folder`. */
export function lowerDeclarations(folder) {
  const paths = readdirSync(folder)
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => `${folder}/${name}`);
  // The names of our own members need no library's types, which would take seconds to read.
  const program = ts.createProgram(paths, { lib: ['lib.es5.d.ts'], types: [], noResolve: true });
  return paths.map((path) => [path, lowerFile(program.getSourceFile(path), program.getTypeChecker())]);
}
