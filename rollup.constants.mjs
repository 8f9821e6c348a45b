// An app's minifier cannot see through a table such as `DiagnosticCode`, and keeps the name of each member
// at each use. The type checker knows the values, so the build writes those instead.
import ts from 'typescript';
import { ownFilesOf, walk } from './rollup.program.mjs';

/** Longer text stays in one place. */
const MAX_TEXT_LENGTH = 300;

const isModuleConstant = (declaration) =>
  ts.isEnumDeclaration(declaration) ||
  (ts.isVariableDeclaration(declaration) &&
    declaration.parent.flags & ts.NodeFlags.Const &&
    ts.isSourceFile(declaration.parent.parent.parent));

const ARITHMETIC = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b };

/** The number or the text that `node` stands for, if it reads a constant or a member of a table of constants. */
function constantOf(node, checker) {
  const root = ts.isPropertyAccessExpression(node) ? node.expression : node;
  if (!ts.isIdentifier(root) || node.parent.name === node || node.parent.propertyName === node)
    return undefined;
  const symbol = checker.getSymbolAtLocation(root);
  const declaration = (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
    ?.valueDeclaration;
  if (!declaration || !isModuleConstant(declaration)) return undefined;
  const type = checker.getTypeAtLocation(node);
  if (type.isNumberLiteral() || (type.isStringLiteral() && type.value.length <= MAX_TEXT_LENGTH))
    return type.value;
  return root === node && declaration.initializer ? calculate(declaration.initializer, checker) : undefined;
}

/** The type of `5 * 60000` is only `number`. */
function calculate(node, checker) {
  if (ts.isNumericLiteral(node)) return Number(node.text);
  const operate = ts.isBinaryExpression(node) && ARITHMETIC[node.operatorToken.getText()];
  if (!operate) return constantOf(node, checker);
  const operands = [node.left, node.right].map((operand) => calculate(operand, checker));
  return operands.every(Number.isFinite) ? operate(...operands) : undefined;
}

/** The new text of each expression that stands for a constant. */
export function inlineConstants(program) {
  const checker = program.getTypeChecker();
  const edits = new Map();
  for (const file of ownFilesOf(program)) {
    walk(file, (node) => {
      if (ts.isPartOfTypeNode(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
        return false;
      const value = constantOf(node, checker);
      if (value !== undefined) edits.set(node, `(${JSON.stringify(value)})`);
      return value === undefined;
    });
  }
  return edits;
}
