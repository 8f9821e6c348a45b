/** A seeded source of random choices, for property tests that fail the same way every time. */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
  const int = (below) => Math.floor(next() * below);
  const pick = (choices) => choices[int(choices.length)];
  const list = (length, make) => Array.from({ length }, (_, index) => make(index));
  return {
    next,
    int,
    pick,
    list,
    chance: (probability) => next() < probability,
    text: (length, alphabet) => list(length, () => pick(alphabet)).join(''),
  };
}
