// An app's minifier cannot see through a table such as `DiagnosticCode`, and keeps the name of each member
// at each use. The type checker knows the numbers, so the build writes those instead.
import { resolve } from 'node:path';
import MagicString from 'magic-string';
import ts from 'typescript';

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

function withNumbers(file, checker) {
  const text = new MagicString(file.text);
  const visit = (node) => {
    if (ts.isPartOfTypeNode(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    const number = numberOf(node, checker);
    if (number === undefined) ts.forEachChild(node, visit);
    else text.overwrite(node.getStart(), node.end, `(${number})`);
  };
  ts.forEachChild(file, visit);
  return { code: text.toString(), map: text.generateMap({ hires: 'boundary' }) };
}

/** A Rollup plugin that must come first. It reads the source once, so one serves all outputs. */
export function inlineConstants() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const results = new Map(
    fileNames.map((name) => [resolve(name), withNumbers(program.getSourceFile(name), checker)]),
  );
  return { name: 'inline-constants', transform: (_, id) => results.get(id) };
}
