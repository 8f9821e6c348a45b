// A helper that one place uses costs a name and a call, and an app's minifier keeps both. The build writes it
// where it is used, if it is a single expression that no other file or class can reach.
import ts from 'typescript';
import {
  comesFirst,
  hasEffect,
  isTagged,
  replaceVariable,
  textOf,
  variableUsesOf,
  walk,
} from './rollup.program.mjs';

const isThis = (node) => node.kind === ts.SyntaxKind.ThisKeyword;
const hasFlag = (node, flags) => ts.getCombinedModifierFlags(node) & flags;

function contains(root, test) {
  let isFound = false;
  walk(root, (node) => !(isFound ||= !!test(node)));
  return isFound;
}

function methodUsesOf(method, checker) {
  const uses = [];
  walk(method.parent, (node) => {
    if (!ts.isIdentifier(node) || node.text !== method.name.text || node === method.name) return;
    if (!ts.isPropertyAccessExpression(node.parent)) uses.push(node);
    else if (checker.getSymbolAtLocation(node)?.valueDeclaration === method) uses.push(node.parent);
  });
  return uses;
}

/** The one call of `helper`, if it has no other use. */
function onlyCallOf(helper, checker) {
  const { Private, Static, Export, Async } = ts.ModifierFlags;
  const isMethod = ts.isMethodDeclaration(helper) && hasFlag(helper, Private);
  const isFunction = ts.isFunctionDeclaration(helper) && ts.isSourceFile(helper.parent);
  if (!(isMethod || isFunction) || hasFlag(helper, Static | Export | Async) || helper.asteriskToken)
    return undefined;
  const [use, ...others] = isMethod
    ? methodUsesOf(helper, checker)
    : variableUsesOf(helper, helper.parent, checker);
  const call = use?.parent;
  if (others.length || !call || !ts.isCallExpression(call) || call.expression !== use) return undefined;
  const isSameThis = isMethod ? isThis(use.expression) : !contains(helper, isThis);
  return isSameThis && !ts.findAncestor(call, (node) => node === helper) ? call : undefined;
}

function inlineHelper(helper, checker, edits, parameterNames) {
  const [statement, ...more] = helper.body.statements;
  const call = statement?.expression && !more.length && onlyCallOf(helper, checker);
  if (!call || call.arguments.length !== helper.parameters.length || call.arguments.some(ts.isSpreadElement))
    return;
  if (
    !ts.isReturnStatement(statement) &&
    !(ts.isExpressionStatement(statement) && ts.isExpressionStatement(call.parent))
  )
    return;
  // A closure would make the caller pay for its variables on every path.
  if (contains(statement, (node) => ts.isFunctionLike(node) && node.body)) return;

  const resolve = (name, place) => checker.resolveName(name, place, ts.SymbolFlags.Value, false);
  const isHidden = (node) => {
    const symbol =
      ts.isIdentifier(node) &&
      (node.parent.name !== node || ts.isShorthandPropertyAssignment(node.parent)) &&
      resolve(node.text, node);
    const isOwn = symbol && ts.findAncestor(symbol.valueDeclaration, (ancestor) => ancestor === helper);
    return symbol && !isOwn && symbol !== resolve(node.text, call);
  };
  const isConstant = (argument) => {
    if (ts.isLiteralExpression(argument) || isThis(argument)) return true;
    const declaration =
      ts.isIdentifier(argument) && !edits.has(argument) && resolve(argument.text, argument)?.valueDeclaration;
    return (
      !!declaration &&
      !variableUsesOf(declaration, declaration.getSourceFile(), checker).some(ts.isAssignmentTarget)
    );
  };
  const inputs = helper.parameters.map((parameter, index) => ({
    parameter,
    argument: call.arguments[index],
    uses: ts.isIdentifier(parameter.name) ? variableUsesOf(parameter, helper, checker) : undefined,
  }));
  const mayMove = ({ parameter, argument, uses }) => {
    if (parameter.initializer || parameter.dotDotDotToken || uses?.some(ts.isAssignmentTarget)) return false;
    if (!uses) return parameterNames.has(parameter) && isConstant(argument);
    const [use, ...others] = uses;
    // A member that is called must not get its owner as `this`.
    const isPlainValue =
      use && !others.length && !(ts.isCallExpression(use.parent) && use.parent.expression === use);
    return (
      isConstant(argument) ||
      (isPlainValue && !contains(argument, hasEffect) && comesFirst(use, helper, helper.pos))
    );
  };
  if (contains(statement, isHidden) || !inputs.every(mayMove)) return;

  for (const { parameter, argument, uses } of inputs) {
    const value = () => `(${textOf(argument, edits)})`;
    if (uses) uses.forEach((use) => replaceVariable(use, value, edits));
    else parameterNames.set(parameter, value);
  }
  edits.set(helper, '');
  edits.set(call, () => `(${textOf(statement.expression, edits)})`);
}

/** A pattern that remembers no position is the same wherever it is written. */
function inlinePattern(declaration, checker, edits) {
  const { initializer, parent } = declaration;
  if (!initializer || !ts.isRegularExpressionLiteral(initializer) || /\/\w*[gy]\w*$/.test(initializer.text))
    return;
  if (
    !ts.isSourceFile(parent.parent.parent) ||
    hasFlag(declaration, ts.ModifierFlags.Export) ||
    isTagged(parent.parent, 'hot')
  )
    return;
  const [use, ...others] = variableUsesOf(declaration, declaration.getSourceFile(), checker);
  if (use && !others.length) replaceVariable(use, () => `(${initializer.text})`, edits);
}

export function inlineHelpers(file, checker, edits, parameterNames) {
  walk(file, (node) => {
    if (ts.isFunctionLike(node) && node.name && node.body) inlineHelper(node, checker, edits, parameterNames);
    if (ts.isVariableDeclaration(node)) inlinePattern(node, checker, edits);
  });
}
