// An app's minifier must leave every property name as it is. The type checker knows which are ours alone, so
// the build shortens those. See docs/build.md.
import ts from 'typescript';
import { findKeptNames, PROTOCOL_NAMES } from './rollup.kept-names.mjs';
import { assignShortNames } from './rollup.short-names.mjs';
import {
  isForeign,
  isLocal,
  isPrivate,
  ownerOf,
  ownFilesOf,
  replaceVariable,
  variableUsesOf,
  walk,
} from './rollup.program.mjs';

const isParameterProperty = (node) => ts.isParameterPropertyDeclaration(node, node.parent);

/**
 * If the identifier `node` names a property: its symbol, if it has one, and how to write another name there.
 */
function useAt(node, checker) {
  const { parent, text } = node;
  const alone = (short) => short;
  const withVariable = (short) => `${short}: ${text}`;
  if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent) && !parent.dotDotDotToken) {
    if ((parent.propertyName ?? parent.name) !== node) return undefined;
    const symbol = checker.getPropertyOfType(
      checker.getApparentType(checker.getTypeAtLocation(parent.parent)),
      text,
    );
    return { symbol, isRead: true, write: parent.propertyName ? alone : withVariable };
  }
  if (parent.name !== node) return undefined;
  if (ts.isPropertyAccessExpression(parent)) {
    return { symbol: checker.getSymbolAtLocation(node), isRead: !ts.isWriteOnlyAccess(parent), write: alone };
  }
  if (ts.isObjectLiteralExpression(parent.parent)) {
    const symbol = ts.isAssignmentTarget(parent.parent) ? undefined : parent.symbol;
    return { symbol, write: ts.isShorthandPropertyAssignment(parent) ? withVariable : alone };
  }
  if (ts.isClassElement(parent)) return { symbol: parent.symbol, write: alone };
  if (isParameterProperty(parent)) {
    return { symbol: checker.getSymbolsOfParameterPropertyDeclaration(parent, text)[1], write: alone };
  }
  return undefined;
}

/** Whether a member is reached through its own type alone, or through types that it is assigned to. */
function isSealed(symbol, loose) {
  if (isPrivate(symbol)) return true;
  if (isForeign(symbol) || PROTOCOL_NAMES.includes(symbol.name)) return false;
  return symbol.declarations.every(
    (node) => isLocal(ownerOf(node)) || (ts.isClassLike(ownerOf(node)) && !loose.has(node)),
  );
}

/** A member that stands alone is named by itself. All others of one name go together, whatever their types. */
const keyOf = (symbol, kept) =>
  kept.standsAlone(symbol) && ts.isClassLike(ownerOf(symbol.declarations[0]))
    ? symbol.declarations[0]
    : symbol.name;

/** Every use of a property's name, every kind of object that the source makes, and the words to stay clear of. */
function survey(program) {
  const checker = program.getTypeChecker();
  const found = { uses: [], shapes: [], words: new Set() };
  for (const file of ownFilesOf(program)) {
    walk(file, (node) => {
      if (ts.isClassLike(node)) {
        found.shapes.push(checker.getDeclaredTypeOfSymbol(node.symbol), checker.getTypeOfSymbol(node.symbol));
      } else if (ts.isObjectLiteralExpression(node)) found.shapes.push(checker.getTypeAtLocation(node));
      else if (ts.isIdentifier(node)) {
        const use = useAt(node, checker);
        if (use || ts.findAncestor(node, ts.isConstructorDeclaration)) found.words.add(node.text);
        if (use) found.uses.push({ ...use, node });
      }
    });
  }
  return found;
}

/** The uses to rename, by key. */
function chooseUses(uses, kept, { probed, spread, loose }, checker) {
  for (const { node, symbol } of uses) {
    // A member of a union has a declaration in each of its types.
    if (symbol) kept.link(symbol);
    else kept.names.add(node.text);
    const owner =
      ts.isPropertyAccessExpression(node.parent) && checker.getTypeAtLocation(node.parent.expression);
    const isUntyped = owner ? owner.flags & ts.TypeFlags.Any : !symbol && !ts.isBindingElement(node.parent);
    if (isUntyped || node.text.startsWith('_')) kept.pin(node.text);
  }
  for (const { symbol } of uses) if (symbol && isSealed(symbol, loose)) kept.seal(symbol);
  // An assertion may be about any object of ours that has the member.
  const sought = new Set();
  for (const member of probed)
    if (!isPrivate(member) && kept.has(member) && !isForeign(member)) sought.add(member.name);
  for (const member of spread)
    if (!isPrivate(member) && kept.has(member) && !isForeign(member)) kept.names.add(member.name);
  sought.forEach((name) => kept.names.add(name));
  for (const node of loose) {
    const { symbol } = node;
    if (sought.has(symbol.name) && !isPrivate(symbol) && !isLocal(ownerOf(node))) kept.keepMember(symbol);
  }
  const groups = new Map();
  for (const use of uses) {
    const { symbol } = use;
    if (!(symbol?.flags & ts.SymbolFlags.ClassMember) || kept.has(symbol)) continue;
    const key = keyOf(symbol, kept);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(use);
  }
  // What nothing here reads is there for someone else.
  for (const [key, group] of groups) {
    if (typeof key === 'string' && !group.some((use) => use.isRead)) groups.delete(key);
  }
  return groups;
}

/** Parameter properties by position, then fields, then methods, the most used first. So classes come out alike. */
function inOrderOfNaming(groups) {
  const counts = new Map();
  for (const { node } of [...groups.values()].flat()) counts.set(node.text, (counts.get(node.text) ?? 0) + 1);
  const ranked = [...groups].map(([key, uses]) => {
    const [{ node, symbol }] = uses;
    const parameter = uses.find((use) => isParameterProperty(use.node.parent))?.node.parent;
    const kind =
      parameter?.parent.parameters.indexOf(parameter) ?? (symbol.flags & ts.SymbolFlags.Method ? 101 : 100);
    return { key, kind, count: counts.get(node.text) };
  });
  return ranked.sort((a, b) => a.kind - b.kind || b.count - a.count).map(({ key }) => key);
}

/** The new text of each identifier that changes. */
export function shortenNames(program, publicFiles) {
  const checker = program.getTypeChecker();
  const { kept, exposure } = findKeptNames(program, publicFiles);
  const { uses, shapes, words } = survey(program);
  const groups = chooseUses(uses, kept, exposure, checker);

  const keysOfRenamed = (symbols) =>
    symbols.filter((symbol) => !kept.has(symbol)).map((symbol) => keyOf(symbol, kept));
  const keysOf = (type) =>
    type.isUnion() ? type.types.flatMap(keysOf) : keysOfRenamed(type.getProperties());
  const sharedKeysOf = (symbols) => keysOfRenamed([...symbols]).filter((key) => typeof key === 'string');
  // An optional member may be looked for on, or added to, an object that was made without it.
  const optional = uses
    .map(({ symbol }) => symbol)
    .filter((symbol) => symbol?.flags & ts.SymbolFlags.Optional);
  const extendable = shapes.filter(
    ({ symbol }) =>
      symbol?.flags & ts.SymbolFlags.Class && exposure.isExposed(checker.getTypeOfSymbol(symbol)),
  );
  const shortNames = assignShortNames({
    keys: inOrderOfNaming(groups),
    shapes: shapes.map(keysOf),
    unique: new Set(sharedKeysOf([...exposure.probed, ...exposure.spread, ...optional])),
    visible: new Set([...extendable.flatMap(keysOf), ...sharedKeysOf(exposure.probed)]),
    taken: words,
  });

  const edits = new Map();
  const parameters = new Map();
  for (const [key, short] of shortNames) {
    for (const { node, write } of groups.get(key)) {
      edits.set(node, write(short));
      if (isParameterProperty(node.parent)) parameters.set(node.parent, short);
    }
  }
  // A parameter property is also a variable, which must follow its new name.
  for (const [parameter, short] of parameters) {
    for (const node of variableUsesOf(parameter, parameter.parent, checker))
      replaceVariable(node, () => short, edits);
  }
  return edits;
}
