// Shorter ways to write the same, which only the types show to be safe. Most spare a variable, and gzip rewards
// that: the fewer a function has, the more its minified text looks like that of others.
import ts from 'typescript';
import { inlineHelpers } from './rollup.inlining.mjs';
import { comesFirst, ownFilesOf, replaceVariable, textOf, variableUsesOf, walk } from './rollup.program.mjs';

const { StringLike, NumberLike, Undefined } = ts.TypeFlags;

/** `${a}:${b}` becomes `a + ":" + b`, which is the same for text and numbers. */
function rewriteTemplate({ head, templateSpans }, checker, edits) {
  const isPlain = (type) =>
    type.isUnion() ? type.types.every(isPlain) : type.flags & (StringLike | NumberLike | Undefined);
  if (!templateSpans.every(({ expression }) => isPlain(checker.getTypeAtLocation(expression)))) return;
  // One of the first two operands must be text.
  edits.set(head, head.text || !templateSpans[0].literal.text ? `(${JSON.stringify(head.text)} + (` : '((');
  for (const { literal } of templateSpans) {
    const text = literal.text ? ` + ${JSON.stringify(literal.text)}` : '';
    edits.set(literal, `)${text}${ts.isTemplateTail(literal) ? ')' : ' + ('}`);
  }
}

const isReadonly = (symbol) =>
  !!symbol?.declarations?.every((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Readonly);

/** Reads the members that a parameter, or a constant from `this`, takes apart where they are used. */
function rewritePattern(declaration, checker, edits, parameterNames) {
  const { name: pattern, initializer } = declaration;
  const scope = ts.findAncestor(declaration, ts.isFunctionLike);
  const isParameter = ts.isParameter(declaration);
  const isOfThis =
    initializer &&
    /^this(\.parts|\.host)?$/.test(initializer.getText()) &&
    declaration.parent.declarations?.length === 1;
  if (!scope?.body || !(isParameter || isOfThis)) return;
  const type = checker.getTypeAtLocation(pattern);
  const bindings = pattern.elements.map((element) => ({
    element,
    uses: variableUsesOf(element, scope, checker),
  }));
  const mayMove = ({ element, uses }) => {
    if (element.initializer || element.dotDotDotToken || !ts.isIdentifier(element.name)) return false;
    const key = element.propertyName ?? element.name;
    if (!ts.isIdentifier(key) || uses.some(ts.isAssignmentTarget)) return false;
    // A function that was called alone must not get a `this`, nor may `this` move into a function that has its own.
    const member = checker.getPropertyOfType(checker.getApparentType(type), key.text);
    if (
      !isReadonly(member) &&
      uses.some((use) => use.parent.expression === use && ts.isCallExpression(use.parent))
    )
      return false;
    if (
      !isParameter &&
      uses.some((use) => ts.getThisContainer(use, false) !== ts.getThisContainer(pattern, false))
    )
      return false;
    if (uses.length > (isParameter ? 3 : 1)) return false;
    return isReadonly(member) || uses.every((use) => comesFirst(use, scope, declaration.end));
  };
  if (!bindings.every(mayMove)) return;

  if (isParameter) parameterNames.set(declaration, () => `given${pattern.pos}`);
  const owner = () => (isParameter ? parameterNames.get(declaration)() : textOf(initializer, edits));
  edits.set(isParameter ? pattern : declaration.parent.parent, isParameter ? owner : ';');
  for (const { element, uses } of bindings) {
    const key = textOf(element.propertyName ?? element.name, edits).split(':')[0];
    uses.forEach((use) => replaceVariable(use, () => `${owner()}.${key}`, edits));
  }
}

/** Adds to `edits`, which must hold the short names already. */
export function rewriteExpressions(program, edits) {
  const checker = program.getTypeChecker();
  const parameterNames = new Map();
  for (const file of ownFilesOf(program)) {
    walk(file, (node) => {
      if (ts.isTemplateExpression(node) && !ts.isTaggedTemplateExpression(node.parent))
        rewriteTemplate(node, checker, edits);
      if (ts.isObjectBindingPattern(node) && !ts.isBindingElement(node.parent))
        rewritePattern(node.parent, checker, edits, parameterNames);
    });
    inlineHelpers(file, checker, edits, parameterNames);
  }
}
