import { parse, type ParserPlugin } from '@babel/parser';

/** A node of the syntax tree, with the fields that the transform reads. Which are set depends on `type`. */
export interface Node {
  type: string;
  start: number;
  end: number;
  name?: string;
  kind?: string;
  operator?: string;
  sourceType?: string;
  async?: boolean;
  await?: boolean;
  generator?: boolean;
  delegate?: boolean;
  computed?: boolean;
  id?: Node;
  key?: Node;
  value?: Node;
  left?: Node;
  right?: Node;
  argument?: Node;
  arguments?: Node[];
  callee?: Node;
  object?: Node;
  property?: Node;
  finalizer?: Node;
  interpreter?: Node;
  directives?: Node[];
  body?: Node | Node[];
}

const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;

export function isFunction(node: Node): boolean {
  return FUNCTION.test(node.type);
}

/** Parses JavaScript, JSX or TypeScript, as the file's name says. Throws if it cannot. */
export function parseFile(code: string, path: string): Node {
  const plugins: ParserPlugin[] = ['decorators', 'decoratorAutoAccessors'];
  if (/\.[cm]?tsx?$/.test(path)) plugins.push('typescript');
  // In a .ts file, `<T>value` is a cast.
  if (!/\.[cm]?ts$/.test(path)) plugins.push('jsx');
  const { program, errors } = parse(code, {
    sourceType: /\.m[jt]s$/.test(path) ? 'module' : 'unambiguous',
    plugins,
    allowReturnOutsideFunction: true,
    allowUndeclaredExports: true,
    attachComment: false,
    createParenthesizedExpressions: true,
    errorRecovery: true,
  });
  // TypeScript's older decorators may stand on parameters.
  const error = errors?.find(({ reasonCode }) => reasonCode !== 'UnsupportedParameterDecorator');
  if (error) throw error;
  return program as unknown as Node;
}

export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => typeof value?.type === 'string');
}

function namesBoundBy(pattern: Node): string[] {
  if (pattern.type === 'Identifier') return [pattern.name!];
  const target = pattern.id ?? pattern.left ?? pattern.value;
  return (target ? [target] : childrenOf(pattern)).flatMap(namesBoundBy);
}

function varNamesIn(node: Node): string[] {
  if (node.type === 'VariableDeclaration' && node.kind === 'var') return namesBoundBy(node);
  return isFunction(node) || node.type.endsWith('Expression') ? [] : childrenOf(node).flatMap(varNamesIn);
}

/** A function's name that its body declares twice. That is legal there, but not in the `try` block it moves to. */
export function redeclaredName(body: Node): string | undefined {
  const functions = (body.body as Node[])
    .filter(({ type }) => type === 'FunctionDeclaration')
    .map(({ id }) => id!.name!);
  const variables = functions.length ? varNamesIn(body) : [];
  return functions.find((name, index) => variables.includes(name) || functions.indexOf(name) !== index);
}
