// Top-level functions become arrows, and classes lose their inner name. Both then minify to the same shapes as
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
      const source = code.slice(start, end);
      if (
        type === 'FunctionDeclaration' &&
        !node.generator &&
        !/\b(this|arguments|new\.target)\b/.test(source)
      ) {
        text.overwrite(start, id.end, `const ${id.name} = ${node.async ? 'async ' : ''}`);
        text.appendLeft(node.body.start, '=> ').appendLeft(end, ';\n');
        // A declaration could be used above the place where it stands.
        if (firstReader) text.move(start, end, firstReader.start);
      }
      if (!firstReader && readsVariables(node)) firstReader = node;
    }
    return text.toString();
  },
});
