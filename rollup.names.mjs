// An app's minifier must leave every property name as it is. The type checker knows which are ours alone, so
// the build shortens those. See docs/build.md.
import ts from 'typescript';
import { findKeptNames } from './rollup.kept-names.mjs';
import { assignShortNames } from './rollup.short-names.mjs';
import { isForeign, isPrivate, ownFilesOf, walk } from './rollup.program.mjs';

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

/** A parameter property is also a variable, which must follow its new name. */
function variableUsesOf(parameter, checker) {
  const uses = [];
  walk(parameter.parent, (node) => {
    if (!ts.isIdentifier(node) || node.text !== parameter.name.text || node === parameter.name) return;
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent);
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    if (symbol?.valueDeclaration === parameter && symbol.flags & ts.SymbolFlags.Variable) uses.push(node);
  });
  return uses;
}

/** A private member stands alone. All other renamed properties of one name go together, whatever their types. */
const keyOf = (symbol) => (isPrivate(symbol) ? symbol.declarations[0] : symbol.name);

/** Every use of a property's name, every kind of object that the source makes, and all words in it. */
function survey(program) {
  const checker = program.getTypeChecker();
  const found = { uses: [], shapes: [], words: new Set() };
  for (const file of ownFilesOf(program)) {
    walk(file, (node) => {
      if (ts.isClassLike(node)) {
        found.shapes.push(checker.getDeclaredTypeOfSymbol(node.symbol), checker.getTypeOfSymbol(node.symbol));
      } else if (ts.isObjectLiteralExpression(node)) found.shapes.push(checker.getTypeAtLocation(node));
      else if (ts.isIdentifier(node)) {
        found.words.add(node.text);
        const use = useAt(node, checker);
        if (use) found.uses.push({ ...use, node });
      }
    });
  }
  return found;
}

/** The uses to rename, by key. */
function chooseUses(uses, kept, probed, checker) {
  for (const { node, symbol } of uses) {
    // A member of a union has a declaration in each of its types.
    if (symbol) kept.link(symbol);
    else kept.names.add(node.text);
    const owner =
      ts.isPropertyAccessExpression(node.parent) && checker.getTypeAtLocation(node.parent.expression);
    if (owner.flags & ts.TypeFlags.Any || node.text.startsWith('_')) kept.pin(node.text);
  }
  // An assertion may be about any object of ours that has the member.
  for (const member of probed)
    if (!isPrivate(member) && kept.has(member) && !isForeign(member)) kept.names.add(member.name);
  const groups = new Map();
  for (const use of uses) {
    const { symbol } = use;
    if (!(symbol?.flags & ts.SymbolFlags.ClassMember) || kept.has(symbol)) continue;
    if (!groups.has(keyOf(symbol))) groups.set(keyOf(symbol), []);
    groups.get(keyOf(symbol)).push(use);
  }
  // What nothing here reads is there for someone else.
  for (const [key, group] of groups) {
    if (typeof key === 'string' && !group.some((use) => use.isRead)) groups.delete(key);
  }
  return groups;
}

/** The new text of each identifier that changes. */
export function shortenNames(program, publicFiles) {
  const checker = program.getTypeChecker();
  const { kept, exposure } = findKeptNames(program, publicFiles);
  const { uses, shapes, words } = survey(program);
  const groups = chooseUses(uses, kept, exposure.probed, checker);

  const keysOfRenamed = (symbols) => symbols.filter((symbol) => !kept.has(symbol)).map(keyOf);
  const keysOf = (type) =>
    type.isUnion() ? type.types.flatMap(keysOf) : keysOfRenamed(type.getProperties());
  // An optional member may be looked for on, or added to, an object that was made without it.
  const optional = uses
    .map(({ symbol }) => symbol)
    .filter((symbol) => symbol?.flags & ts.SymbolFlags.Optional && !isPrivate(symbol));
  const shortNames = assignShortNames({
    keys: [...groups.keys()],
    shapes: shapes.map(keysOf),
    unique: new Set(keysOfRenamed([...exposure.probed, ...optional])),
    visible: new Set(shapes.filter((type) => exposure.isExposed(type)).flatMap(keysOf)),
    taken: new Set([...words, ...kept.names]),
  });

  const edits = new Map();
  const parameters = new Map();
  for (const [key, short] of shortNames) {
    for (const { node, write } of groups.get(key)) {
      edits.set(node, write(short));
      if (isParameterProperty(node.parent)) parameters.set(node.parent, short);
    }
  }
  for (const [parameter, short] of parameters) {
    for (const node of variableUsesOf(parameter, checker)) {
      const key = (edits.get(node) ?? node.text).split(':')[0];
      edits.set(node, ts.isShorthandPropertyAssignment(node.parent) ? `${key}: ${short}` : short);
    }
  }
  return edits;
}
