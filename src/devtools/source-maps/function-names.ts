import { parse } from '@babel/parser';

// A map names tokens, not functions, and the name at a frame's position is that of what it calls. So the
// function that a frame is in comes from the source itself.

const MAX_SOURCE_LENGTH = 2e6;

interface Position {
  line: number;
  column: number;
}

interface SyntaxNode {
  type: string;
  loc: { start: Position; end: Position };
  [key: string]: unknown;
}

/** Gives the name of the function around a position, whose column counts from 0. */
export type FunctionNamer = (position: Position) => string | undefined;

const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;

const isNode = (value: unknown): value is SyntaxNode => !!(value as SyntaxNode | null)?.loc;

const isBefore = (one: Position, other: Position): boolean =>
  one.line < other.line || (one.line === other.line && one.column < other.column);

function nameOf(node: unknown): string | undefined {
  if (!isNode(node)) return undefined;
  const name = node.name ?? node.value;
  return typeof name === 'string' ? name : nameOf(node.id ?? node.property);
}

/** A function goes by its own name, or by that of the variable or property that it is given to. */
function functionName(
  node: SyntaxNode,
  parent: SyntaxNode,
  className: string | undefined,
): string | undefined {
  const name =
    nameOf(node.id ?? node.key) ??
    nameOf(parent.id ?? parent.key ?? (parent.operator === '=' && parent.left));
  const isMember = node.type.startsWith('Class') || parent.type.startsWith('Class');
  return name && isMember && className ? `${className}.${name}` : name;
}

/** Blanks out the markup of a component, and keeps the positions of its scripts. */
function scriptsOf(component: string): string {
  return component.replace(/(?:^|<\/script>)[^]*?(?:<script\b(?:"[^"]*"|[^">])*>|$)/g, (markup) =>
    markup.replace(/[^\r\n]/g, ' '),
  );
}

function parseSource(file: string, text: string): SyntaxNode | undefined {
  const isComponent = /\.(vue|svelte)$/.test(file);
  const allowsJsx = !isComponent && !/\.[cm]?ts$/.test(file);
  try {
    return parse(isComponent ? scriptsOf(text) : text, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      plugins: ['typescript', 'decorators-legacy', ...(allowsJsx ? (['jsx'] as const) : [])],
    }).program as unknown as SyntaxNode;
  } catch {
    return undefined;
  }
}

/** For a source that is too long or cannot be parsed, the namer knows no names. */
export function functionNamer(file: string, text: string): FunctionNamer {
  const program = text.length <= MAX_SOURCE_LENGTH ? parseSource(file, text) : undefined;
  return (position) => {
    const holds = (value: unknown): value is SyntaxNode =>
      isNode(value) && !isBefore(position, value.loc.start) && isBefore(position, value.loc.end);
    let className: string | undefined;
    let name: string | undefined;
    let outerName: string | undefined;
    for (let parent = program; parent;) {
      const node = Object.values(parent).flat().find(holds);
      if (node && /^Class(Declaration|Expression)$/.test(node.type)) className = nameOf(node.id);
      if (node && FUNCTION.test(node.type)) {
        const own = functionName(node, parent, className);
        // Firefox writes a nameless function in this way.
        name = own ?? (outerName && outerName + '/<');
        outerName = own ?? outerName;
      }
      parent = node;
    }
    return name;
  };
}
