// Functions become arrows, and classes lose their inner name. Both then minify to the same shapes as
// the code around them, which gzip rewards. An app's minifier cannot know that no function here is a constructor.
import MagicString from 'magic-string';

/** Whether running `node` reads a variable. What stands in a function or a method runs later. */
function readsVariables(node) {
  if (Array.isArray(node)) return node.some(readsVariables);
  if (typeof node !== 'object' || !node || /Function|Import/.test(node.type)) return false;
  const { id, key, ...rest } = node;
  return (
    node.type === 'Identifier' ||
    readsVariables([...Object.values(rest), node.computed && key, id?.properties, id?.elements])
  );
}

const mayBeArrow = (node, code) =>
  node.type === 'FunctionDeclaration' &&
  !node.generator &&
  !/\b(this|arguments|new\.target)\b/.test(code.slice(node.start, node.end));

function toArrow({ id, async, body, start, end }, text) {
  text.overwrite(start, id.end, `const ${id.name} = ${async ? 'async ' : ''}`);
  text.appendLeft(body.start, '=> ').appendLeft(end, ';\n');
}

/** The functions inside others that nothing mentions before they are declared. */
function innerFunctionsOf(node, code) {
  if (typeof node !== 'object' || !node) return [];
  const isUnmentioned = ({ id, start }) => !code.slice(node.start, start).includes(id.name);
  const own =
    node.type === 'BlockStatement'
      ? node.body.filter((inner) => mayBeArrow(inner, code) && isUnmentioned(inner))
      : [];
  return own.concat(Object.values(node).flatMap((child) => innerFunctionsOf(child, code)));
}

/** A Rollup output plugin. */
export const compactSyntax = () => ({
  name: 'compact-syntax',
  renderChunk(code) {
    const text = new MagicString(code);
    let firstReader;
    for (const node of this.parse(code).body) {
      const { type, id, start, end } = node;
      if (type === 'ClassDeclaration') {
        text.overwrite(start, id.end, `const ${id.name} = class`).appendLeft(end, ';');
      }
      innerFunctionsOf(node, code).forEach((inner) => toArrow(inner, text));
      if (mayBeArrow(node, code)) {
        toArrow(node, text);
        // A declaration could be used above the place where it stands.
        if (firstReader) text.move(start, end, firstReader.start);
      }
      if (!firstReader && readsVariables(node)) firstReader = node;
    }
    return text.toString();
  },
});
