// An app's minifier cannot see through a table such as `DiagnosticCode`, and keeps the name of each member
// at each use. The type checker knows the numbers, so the build writes those instead.
import ts from 'typescript';
import { ownFilesOf, walk } from './rollup.program.mjs';

const isModuleConstant = (declaration) =>
  ts.isEnumDeclaration(declaration) ||
  (ts.isVariableDeclaration(declaration) &&
    declaration.parent.flags & ts.NodeFlags.Const &&
    ts.isSourceFile(declaration.parent.parent.parent));

/** The number that `node` stands for, if it reads a constant or a member of a table of constants. */
function numberOf(node, checker) {
  const root = ts.isPropertyAccessExpression(node) ? node.expression : node;
  if (!ts.isIdentifier(root) || node.parent.name === node || node.parent.propertyName === node)
    return undefined;
  const symbol = checker.getSymbolAtLocation(root);
  const declaration = (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
    ?.valueDeclaration;
  const type = declaration && isModuleConstant(declaration) && checker.getTypeAtLocation(node);
  return type && type.isNumberLiteral() ? type.value : undefined;
}

/** The new text of each expression that stands for a number. */
export function inlineConstants(program) {
  const checker = program.getTypeChecker();
  const edits = new Map();
  for (const file of ownFilesOf(program)) {
    walk(file, (node) => {
      if (ts.isPartOfTypeNode(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
        return false;
      const number = numberOf(node, checker);
      if (number !== undefined) edits.set(node, `(${number})`);
      return number === undefined;
    });
  }
  return edits;
}
