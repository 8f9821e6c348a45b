import { MagicString, type SourceMap } from 'magic-string';
import { RUNTIME, runtimeImport, runtimeVariables } from './runtime-import.js';
import { childrenOf, isFunction, type Node, parseFile, redeclaredName } from './syntax.js';

/** Spares most files the parser. */
const MAY_WAIT = /\b(await|async)\b|\.\s*(then|catch|finally)\b/;

/** The most arguments that each method of a promise takes. With more, it is some library's own method. */
const REACTIONS = new Map([
  ['then', 2],
  ['catch', 1],
  ['finally', 1],
]);

const ENDS_IN_SEMICOLON =
  /^((Expression|Return|Throw)Statement|VariableDeclaration|ExportDefaultDeclaration)$/;

function isAsyncLoop(node: Node): boolean {
  return node.type === 'ForOfStatement' && !!node.await;
}

/** The children that run as part of the function around `node`. Of a method, only its key does. */
function childrenInScope(node: Node): Node[] {
  if (!isFunction(node)) return childrenOf(node);
  return node.computed ? [node.key!] : [];
}

function waits(node: Node): boolean {
  return node.type === 'AwaitExpression' || isAsyncLoop(node) || childrenInScope(node).some(waits);
}

/**
 * Adds calls to the runtime around every point where a function waits, and changes nothing else:
 *
 *     async function load() { const f = flow(); try { f.resume(await f.suspend(x)); } finally { f.end(); } }
 *
 * Text is only inserted, and no line is added. Openings go in on the way down the tree and closings on
 * the way up, so that edits at one position nest.
 */
class Rewriter {
  readonly output: MagicString;
  private readonly prefix: string;
  private readonly flow: string;
  private lastClosing = -1;

  constructor(
    private readonly code: string,
    private readonly warn: (message: string) => void,
  ) {
    this.output = new MagicString(code);
    let prefix = '_spanlight';
    while (code.includes(prefix)) prefix += '$';
    this.prefix = prefix;
    this.flow = prefix + 'F';
  }

  rewrite(program: Node, canRequire: boolean, runtime?: string): void {
    const { prefix, flow, output } = this;
    const waitsAtTop = waits(program);
    this.visitChildren(program, waitsAtTop ? program : undefined);
    if (!output.hasChanged()) return;

    let header = runtime
      ? runtimeVariables(prefix, runtime)
      : runtimeImport(program, prefix, canRequire && !waitsAtTop);
    if (waitsAtTop) {
      header += `const ${flow} = ${prefix}Flow();`;
      output.append(`\n;${flow}.end();`);
    }
    // Directives such as "use client", and comments that instruct other tools, stay first.
    output.appendLeft((program.body as Node[])[0].start, (program.directives!.length ? ';' : '') + header);
  }

  /** `owner` is the function or module around `node`, if that keeps a flow. */
  private visit(node: Node, owner: Node | undefined, parent: Node): void {
    if (isFunction(node)) return this.visitFunction(node, owner);
    if (owner && parent.type !== 'LabeledStatement' && isAsyncLoop(withoutLabels(node))) {
      // However the loop is left, it may have waited last. Its labels must stay right in front of it.
      this.open(node.start, 'try { ');
      this.visitNode(node, owner);
      return this.close(node.end, ` } finally { ${this.flow}.resume(); }`);
    }
    this.visitNode(node, owner);

    // A line that ended in `yield` or `x++` now ends in a bracket, which the next line could continue.
    const isLoopHead = /^For/.test(parent.type) && parent.body !== node;
    if (this.lastClosing === node.end && ENDS_IN_SEMICOLON.test(node.type) && !isLoopHead) {
      this.close(node.end, ';');
    }
  }

  private visitNode(node: Node, owner: Node | undefined): void {
    const { flow } = this;
    const { type, argument } = node;
    if (isReaction(node)) return this.visitReaction(node, owner);
    if (!owner) return this.visitChildren(node, owner);

    if (type === 'AwaitExpression' || type === 'YieldExpression') {
      this.open(node.start, `${flow}.resume(`);
      if (argument) this.wrap(argument, `${flow}.${node.delegate ? 'iterate' : 'suspend'}`, owner, node);
      this.close(node.end, argument ? ')' : ` ${flow}.suspend())`);
    } else if (type === 'ReturnStatement' && argument && owner.generator) {
      // An async generator awaits what it returns. The inner brackets keep `return a, b` one argument.
      this.open(argument.start, ` ${flow}.suspend(`);
      this.wrap(argument, '', owner, node);
      this.close(argument.end, ')');
    } else if (isAsyncLoop(node)) {
      this.visit(node.left!, owner, node);
      this.wrap(node.right!, `${flow}.iterate`, owner, node);
      this.visitResuming(node.body as Node, owner, node);
    } else {
      // A rejection skips the `resume` around its `await`, and lands in one of these blocks.
      const landing = type === 'CatchClause' ? node.body : node.finalizer;
      for (const child of childrenOf(node)) {
        if (child === landing) this.visitResuming(child, owner, node);
        else this.visit(child, owner, node);
      }
    }
  }

  private visitChildren(node: Node, owner: Node | undefined): void {
    for (const child of childrenOf(node)) this.visit(child, owner, node);
  }

  private visitResuming(statement: Node, owner: Node, parent: Node): void {
    this.open(statement.start, `{ ${this.flow}.resume(); `);
    this.visit(statement, owner, parent);
    this.close(statement.end, ' }');
  }

  private visitReaction(call: Node, owner: Node | undefined): void {
    this.visit(call.callee!, owner, call);
    for (const argument of call.arguments!) this.wrap(argument, `${this.prefix}Bind`, owner, call);
  }

  private visitFunction(node: Node, outer: Node | undefined): void {
    const body = node.body as Node;
    for (const child of childrenOf(node)) {
      if (child !== body) this.visit(child, child === node.key ? outer : undefined, node);
    }
    if (!this.keepsFlow(node, body)) return this.visit(body, undefined, node);

    const opening = `const ${this.flow} = ${this.prefix}Flow(); try { `;
    const closing = ` } finally { ${this.flow}.end(); }`;
    if (body.type === 'BlockStatement') {
      const lastDirective = body.directives!.at(-1);
      this.open(lastDirective?.end ?? body.start + 1, (lastDirective ? ';' : '') + opening);
      this.visit(body, node, node);
      this.close(body.end - 1, closing);
    } else {
      this.open(body.start, `{ ${opening}return `);
      this.visit(body, node, node);
      this.close(body.end, `${closing} }`);
    }
  }

  private keepsFlow(node: Node, body: Node): boolean {
    const isBlock = body.type === 'BlockStatement';
    if (!node.async || (isBlock && !(body.body as Node[]).length)) return false;
    if (!node.generator && !waits(body)) return false;
    const name = isBlock && redeclaredName(body);
    if (name) {
      const line = this.code.slice(0, node.start).split('\n').length;
      this.warn(`the function at line ${line} is left unchanged, because it declares "${name}" twice`);
    }
    return !name;
  }

  private wrap(node: Node, callee: string, owner: Node | undefined, parent: Node): void {
    this.open(node.start, ` ${callee}(`);
    this.visit(node, owner, parent);
    this.close(node.end, ')');
  }

  private open(position: number, text: string): void {
    this.output.appendRight(position, text);
  }

  private close(position: number, text: string): void {
    this.output.appendLeft(position, text);
    this.lastClosing = position;
  }
}

function withoutLabels(node: Node): Node {
  return node.type === 'LabeledStatement' ? withoutLabels(node.body as Node) : node;
}

function isReaction({ type, callee, arguments: args }: Node): boolean {
  if (!type.endsWith('CallExpression') || callee!.computed) return false;
  const most = REACTIONS.get(callee!.property?.name ?? '') ?? -1;
  return args!.length <= most && args!.every((argument) => argument.type !== 'SpreadElement');
}

/**
 * Makes a file's `await`s restore their context. Undefined if it has none, or cannot be parsed. `runtime` is an
 * expression to use in place of importing the runtime.
 */
export function transform(
  code: string,
  path: string,
  warn: (message: string) => void,
  canRequire = /\.c[jt]s$/.test(path),
  runtime?: string,
): { code: string; map: SourceMap } | undefined {
  // vue-loader sends a component's script through webpack's last loaders twice.
  const isTransformed = code.includes(RUNTIME) && code.includes('_spanlightFlow');
  if (isTransformed || !MAY_WAIT.test(code)) return undefined;
  const rewriter = new Rewriter(code, (message) => warn(`In ${path}, ${message}.`));
  try {
    rewriter.rewrite(parseFile(code, path), canRequire, runtime);
  } catch (error) {
    warn(`${path} is left unchanged, because it could not be parsed: ${(error as Error).message}`);
    return undefined;
  }
  const { output } = rewriter;
  if (!output.hasChanged()) return undefined;
  const map = output.generateMap({ source: path, includeContent: true, hires: 'boundary' });
  return { code: output.toString(), map };
}
