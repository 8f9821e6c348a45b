// Gives out short property names. The same few serve again and again, which gzip rewards.

/** By frequency in minified code. */
const LETTERS = 'etnirsoaucldhpfmgvybwxkTSCEIPRAMDLONqjzUFBHVWGKJQXYZ';
const KEYWORDS = ['do', 'if', 'in'];

function spell(index) {
  const last = LETTERS[index % LETTERS.length];
  return index < LETTERS.length ? last : spell(Math.floor(index / LETTERS.length) - 1) + last;
}

/**
 * A short name for each of `keys`, and none that is `taken`. The keys of one of `shapes` get different names,
 * and a `unique` key shares its name with no other. Where an app's own fields may stand beside ours, which is
 * so for `visible` keys, the name starts with `$`.
 */
export function assignShortNames({ keys, shapes, unique, visible, taken }) {
  const shapesOf = new Map(keys.map((key) => [key, []]));
  for (const shape of shapes) shape.forEach((key) => shapesOf.get(key)?.push(shape));

  const names = new Map();
  function assign(key, rivals) {
    const prefix = visible.has(key) ? '$' : '';
    const used = new Set([...KEYWORDS, ...rivals.map((rival) => names.get(rival))]);
    let index = 0;
    while (used.has(prefix + spell(index)) || taken.has(prefix + spell(index))) index++;
    names.set(key, prefix + spell(index));
  }
  for (const key of keys) {
    if (!unique.has(key)) assign(key, shapesOf.get(key).flat());
  }
  for (const key of keys) if (unique.has(key)) assign(key, keys);
  return names;
}
