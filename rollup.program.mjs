// The TypeScript program that the build's rewrites share, and questions about its symbols.
import { resolve } from 'node:path';
import MagicString from 'magic-string';
import ts from 'typescript';

export function createProgram(moreOptions) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  return ts.createProgram(fileNames, { ...options, ...moreOptions }, host);
}

export const ownFilesOf = (program) => program.getRootFileNames().map((name) => program.getSourceFile(name));

export function walk(node, visit) {
  if (visit(node) !== false) ts.forEachChild(node, (child) => walk(child, visit));
}

/**
 * The file of `root`, with the new texts that `edits` gives the nodes in `root`. An edit of a node wins over those
 * inside it. An edit that depends on others is a function.
 */
export function applyEdits(root, edits) {
  const text = new MagicString(root.getSourceFile().text);
  walk(root, (node) => {
    const edit = edits.get(node);
    if (edits.has(node))
      text.overwrite(node.getStart(), node.end, typeof edit === 'function' ? edit() : edit);
    return !edits.has(node);
  });
  return text;
}

export const textOf = (node, edits) => applyEdits(node, edits).slice(node.getStart(), node.end);

/** The uses in `scope` of the variable that `declaration` declares. */
export function variableUsesOf(declaration, scope, checker) {
  const uses = [];
  walk(scope, (node) => {
    if (!ts.isIdentifier(node) || node.text !== declaration.name.text || node === declaration.name) return;
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    const isVariable = symbol?.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Function);
    if (isVariable && symbol.valueDeclaration === declaration) uses.push(node);
  });
  return uses;
}

/** Has `value()` written for the variable `node`. In `{ node }` that is also a key, which stays. */
export function replaceVariable(node, value, edits) {
  const key = ts.isShorthandPropertyAssignment(node.parent) && textOf(node, edits).split(':')[0];
  edits.set(node, () => (key ? `${key}: ${value()}` : value()));
}

export const hasEffect = (node) =>
  ts.isCallExpression(node) ||
  ts.isNewExpression(node) ||
  ts.isAwaitExpression(node) ||
  ts.isDeleteExpression(node) ||
  (ts.isBinaryExpression(node) && ts.isAssignmentOperator(node.operatorToken.kind)) ||
  [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(node.operator);

/** Whether `use` is reached at most once in `scope`, and before anything after `start` has had an effect. */
export function comesFirst(use, scope, start) {
  const repeats = (node) => node === scope || ts.isFunctionLike(node) || ts.isIterationStatement(node, false);
  let isFirst = ts.findAncestor(use, repeats) === scope;
  walk(scope, (node) => {
    if (node.pos >= start && node.end <= use.pos && hasEffect(node)) isFirst = false;
  });
  return isFirst;
}

/** Reads the comments before `node` as text, which is how the compiler finds `@internal` too. */
export function isTagged(node, tag) {
  const { text } = node.getSourceFile();
  return text.slice(node.pos, node.getStart()).includes(`@${tag}`);
}

/** Declared by a library, by `declare global`, or nowhere, as the keys of a `Record` are. */
export const isForeign = ({ declarations }) =>
  !declarations?.length ||
  declarations.some(
    (node) => node.getSourceFile().isDeclarationFile || ts.findAncestor(node, ts.isModuleBlock),
  );

export const isPrivate = ({ declarations }) =>
  !!declarations?.some((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private);

export const isLocal = (node) =>
  (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node)) && isTagged(node, 'local');

/** The class or the interface that declares a member, or the literal that it stands in. */
export const ownerOf = (node) => (ts.isParameter(node) ? node.parent.parent : node.parent);

/** A member that no outsider may use: of a class, `private` or `@internal`; or of a type tagged `@local`. */
export const isHidden = (symbol) =>
  isPrivate(symbol) ||
  (!isForeign(symbol) &&
    symbol.declarations.every(
      (node) =>
        isLocal(ownerOf(node)) ||
        ((ts.isClassElement(node) || ts.isParameter(node)) && isTagged(node, 'internal')),
    ));
