import { childrenOf, isFunction, type Node } from './syntax.js';

export const RUNTIME = 'spanlight/bundler/runtime';

/** Stands in for the runtime where a UMD file runs with no `require`, as in Vite's development server. */
const PASS_THROUGH =
  '(function (same) { return { bind: same, flow: function () { ' +
  'return { suspend: same, resume: same, iterate: same, end: same }; } }; })(function (value) { return value; })';

function usesModuleSystem(node: Node): boolean {
  const probed = node.operator === 'typeof' ? node.argument : undefined;
  return (
    node.callee?.name === 'require' ||
    /^(module|exports)$/.test(node.object?.name ?? '') ||
    /^(module|exports|define)$/.test(probed?.name ?? '') ||
    childrenOf(node).some(usesModuleSystem)
  );
}

function usesOuterThis(node: Node): boolean {
  const hasOwnThis =
    node.type === 'ClassBody' || (isFunction(node) && node.type !== 'ArrowFunctionExpression');
  return node.type === 'ThisExpression' || (!hasOwnThis && childrenOf(node).some(usesOuterThis));
}

/**
 * The statement that declares `<prefix>Flow` and `<prefix>Bind`. An `import` would turn a CommonJS or UMD
 * file into an ES module, which is strict and has no `exports` or `this`. `canRequire` says that the
 * bundler takes this file for CommonJS unless it imports or exports.
 */
export function runtimeImport(program: Node, prefix: string, canRequire: boolean): string {
  if (
    program.sourceType === 'module' ||
    !(canRequire || usesModuleSystem(program) || usesOuterThis(program))
  ) {
    return `import { flow as ${prefix}Flow, bind as ${prefix}Bind } from '${RUNTIME}';`;
  }
  const required = `require('${RUNTIME}')`;
  const runtime = canRequire ? required : `typeof module === 'object' ? ${required} : ${PASS_THROUGH}`;
  return runtimeVariables(prefix, runtime);
}

/** The same declarations, from an expression that gives the runtime's exports. */
export function runtimeVariables(prefix: string, runtime: string): string {
  return `var ${prefix} = ${runtime}, ${prefix}Flow = ${prefix}.flow, ${prefix}Bind = ${prefix}.bind;`;
}
