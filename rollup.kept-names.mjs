// Reads the source for every way in which a property name may matter outside it. See docs/build.md.
import ts from 'typescript';
import { Exposure, PUBLIC } from './rollup.exposure.mjs';
import { Kept } from './rollup.kept.mjs';
import { isLocal, isPrivate, isTagged, ownFilesOf, walk } from './rollup.program.mjs';

/** The language and the browser look for these on any object. */
export const PROTOCOL_NAMES =
  'constructor prototype length then toJSON toString valueOf handleEvent next done value'.split(' ');

const CHOOSING = [ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken];

const isCall = (node) => ts.isCallExpression(node) || ts.isNewExpression(node);

/** Whether `node` stands where a declared type may be waiting for it. */
function isHandedOver(node) {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) {
    return parent.right === node && ts.isAssignmentOperator(parent.operatorToken.kind);
  }
  return (
    parent.initializer === node ||
    parent.arguments?.includes(node) ||
    ts.isArrayLiteralExpression(parent) ||
    ts.isReturnStatement(parent) ||
    ts.isYieldExpression(parent) ||
    (ts.isArrowFunction(parent) && parent.body === node)
  );
}

/** The language's collections and promises only hold values. Other foreign code may look inside them. */
function onlyHoldsValues(declaration) {
  const isLanguage = /lib\.es[\w.]+\.d\.ts$/.test(declaration.getSourceFile().fileName);
  const owner = ts.findAncestor(declaration.parent, (node) => !!node.name)?.name.text;
  return isLanguage && !/^(ObjectConstructor|ProxyConstructor|Reflect)$/.test(owner);
}

/** The names that keep their spelling, given the files whose exports are public. */
export function findKeptNames(program, publicFiles) {
  const checker = program.getTypeChecker();
  const kept = new Kept();
  const exposure = new Exposure(checker, kept);
  const declarations = ownFilesOf(program).flatMap((file) => file.statements);
  const typeAt = (node) => checker.getTypeAtLocation(node);
  const membersOf = (type) => (type.isUnion() ? type.types.flatMap(membersOf) : type.getProperties());

  function exposeSymbol(exported, level) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Value) exposure.expose(checker.getTypeOfSymbol(symbol), level);
    if (symbol.flags & ts.SymbolFlags.Type) exposure.expose(checker.getDeclaredTypeOfSymbol(symbol), level);
  }

  function readCall(node) {
    const signature = checker.getResolvedSignature(node);
    const declaration = signature?.declaration;
    if (!declaration) return node.arguments?.forEach((argument) => exposure.expose(typeAt(argument)));
    const callee = ts.isPropertyAccessExpression(node.expression) ? node.expression.getText() : '';
    if (/^(Object|Reflect)\./.test(callee)) readReflection(callee, node.arguments);
    const { typeParameters } = checker.getSignatureFromDeclaration(declaration);
    if (!typeParameters || callee === 'Object.assign') return;
    if (!declaration.getSourceFile().isDeclarationFile) {
      exposure.bind(typeParameters, checker.getTypeArgumentsForResolvedSignature(signature) ?? []);
    } else if (!onlyHoldsValues(declaration)) {
      [node, ...(node.arguments ?? [])].forEach((value) => exposure.expose(typeAt(value)));
    }
  }

  const membersAt = (object) => membersOf(checker.getApparentType(typeAt(object).getNonNullableType()));

  /** `object` is reached by `name`, and so even in a private member. */
  function keepOn(object, name) {
    kept.names.add(name);
    for (const member of membersAt(object)) if (member.name === name) kept.keepMember(member);
  }

  function readReflection(callee, [target, ...rest]) {
    rest.filter(ts.isStringLiteralLike).forEach(({ text }) => keepOn(target, text));
    if (callee !== 'Object.assign' && callee !== 'Object.defineProperties') return;
    for (const source of rest) {
      for (const { name } of membersAt(source)) [source, target].forEach((object) => keepOn(object, name));
      exposure.flow(typeAt(source), typeAt(target));
    }
  }

  function readSignature(node) {
    const signature = checker.getSignatureFromDeclaration(node);
    const predicate = node.type && checker.getTypePredicateOfSignature(signature);
    if (predicate?.type && predicate.parameterIndex !== undefined) {
      exposure.cast(signature.getTypeParameterAtPosition(predicate.parameterIndex), predicate.type);
    }
    const overloads = node.body && node.symbol.declarations.filter((other) => other.kind === node.kind);
    for (const overload of overloads?.length > 1 ? overloads : []) {
      const declared = checker.getSignatureFromDeclaration(overload);
      exposure.flowSignature(signature, declared);
      exposure.cast(signature.getReturnType(), declared.getReturnType());
    }
  }

  function readComputedAccess(object, key) {
    const type = typeAt(key);
    for (const part of type.isUnion() ? type.types : [type]) {
      if (part.isStringLiteral()) keepOn(object, part.value);
      else if (!(part.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.ESSymbolLike))) {
        membersAt(object).forEach((member) => kept.keepMember(member));
      }
    }
  }

  function choicesOf(node) {
    if (ts.isConditionalExpression(node))
      return [node.whenTrue, node.whenFalse].map((value) => [value, typeAt(node)]);
    if (ts.isBinaryExpression(node) && CHOOSING.includes(node.operatorToken.kind)) {
      return [node.left, node.right].map((value) => [value, typeAt(node)]);
    }
    if (ts.isArrayLiteralExpression(node))
      return node.elements.map((value) => [value, typeAt(node).getNumberIndexType()]);
    if (ts.isBindingElement(node) && node.initializer) return [[node.initializer, typeAt(node.name)]];
    const owner = ts.isReturnStatement(node) && node.expression && ts.findAncestor(node, ts.isFunctionLike);
    if (!owner || owner.type) return [];
    const returned = checker.getSignatureFromDeclaration(owner).getReturnType();
    const isAsync = ts.getCombinedModifierFlags(owner) & ts.ModifierFlags.Async;
    return [[node.expression, isAsync ? checker.getAwaitedType(returned) : returned]];
  }

  /** A local interface may come out of `unknown`, so any class that has its members may be behind it. */
  function readLocalInterfaces() {
    const typeOf = ({ symbol }) => checker.getDeclaredTypeOfSymbol(symbol);
    const classes = declarations.filter(ts.isClassDeclaration).map(typeOf);
    for (const local of declarations.filter(ts.isInterfaceDeclaration).filter(isLocal).map(typeOf)) {
      for (const type of classes) {
        const fits = ({ name, flags }) =>
          type.getProperty(name) ? !isPrivate(type.getProperty(name)) : flags & ts.SymbolFlags.Optional;
        if (local.getProperties().every(fits)) exposure.flow(type, local);
      }
    }
  }

  function read(node) {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node) || ts.isLiteralTypeNode(node))
      return false;
    const name = ts.isVariableStatement(node) ? node.declarationList.declarations[0].name : node.name;
    if (name && (ts.canHaveModifiers(node) || ts.isTypeElement(node))) {
      const isAmbient = node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.DeclareKeyword);
      const isWire = isTagged(node, 'wire');
      const symbol = (isWire || (isAmbient && !ts.isClassElement(node))) && checker.getSymbolAtLocation(name);
      if (symbol) exposeSymbol(symbol);
      if (isWire) kept.pin(name.text);
    }

    if (ts.isStringLiteralLike(node)) kept.names.add(node.text);
    else if (isCall(node)) readCall(node);
    else if (ts.isFunctionLike(node)) readSignature(node);
    else if (ts.isTypeReferenceNode(node) && node.typeArguments) exposure.bindArguments(typeAt(node));
    else if (ts.isElementAccessExpression(node)) readComputedAccess(node.expression, node.argumentExpression);
    else if (ts.isThrowStatement(node)) exposure.expose(typeAt(node.expression));
    else if (ts.isShorthandPropertyAssignment(node)) {
      exposure.flow(typeAt(node.name), checker.getContextualType(node.name));
    } else if (ts.isAssertionExpression(node) && !ts.isConstTypeReference(node.type)) {
      // In `a as unknown as B`, it is `a` that becomes a `B`.
      const operand = ts.skipOuterExpressions(node.expression);
      if (!ts.isAssertionExpression(node.parent)) exposure.cast(typeAt(operand), typeAt(node));
    } else if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.InKeyword) {
      readComputedAccess(node.right, node.left);
    } else if (ts.isHeritageClause(node)) {
      for (const base of node.types) {
        exposure.bindArguments(typeAt(base));
        exposure.flow(checker.getDeclaredTypeOfSymbol(node.parent.symbol), typeAt(base));
        if (node.token === ts.SyntaxKind.ExtendsKeyword && ts.isClassLike(node.parent)) {
          const [statics, inherited] = [checker.getTypeOfSymbol(node.parent.symbol), typeAt(base.expression)];
          for (const member of inherited.getProperties())
            kept.link(member, statics.getProperty(member.name) ?? member);
        }
      }
    }

    // Where values meet, the type of the result may be that of only one of them.
    for (const [value, result] of choicesOf(node)) exposure.flow(typeAt(value), result);
    if (ts.isSpreadAssignment(node)) {
      // What is spread may have more members than its type says.
      exposure.flow(typeAt(node.expression), typeAt(node.parent));
      membersOf(typeAt(node.parent)).forEach((member) => exposure.spread.add(member));
    }
    if (node.parent && ts.isExpression(node) && isHandedOver(node)) {
      // A pattern's own type has `any` for each member, and says nothing.
      const isTakenApart = node.parent.name && ts.isBindingPattern(node.parent.name) && !node.parent.type;
      const wanted = !isTakenApart && checker.getContextualType(node);
      if (wanted) exposure.flow(typeAt(node), wanted);
    }
  }

  PROTOCOL_NAMES.forEach((name) => kept.names.add(name));
  for (const file of publicFiles) {
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .forEach((symbol) => exposeSymbol(symbol, PUBLIC));
  }
  ownFilesOf(program).forEach((file) => walk(file, read));
  readLocalInterfaces();
  return { kept, exposure };
}
