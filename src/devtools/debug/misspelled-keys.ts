import { keysOf } from '../../platform/values.js';
import { KNOWN_KEYS } from './known-keys.js';

/** How many letters must be added, removed, replaced or swapped to turn one word into the other. */
function editDistance(one: string, other: string): number {
  const table = [Array.from({ length: other.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= one.length; row++) {
    table[row] = [row];
    for (let column = 1; column <= other.length; column++) {
      const isSwap = row > 1 && one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      table[row][column] = Math.min(
        table[row - 1][column] + 1,
        table[row][column - 1] + 1,
        table[row - 1][column - 1] + Number(one[row - 1] !== other[column - 1]),
        isSwap ? table[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return table[one.length][other.length];
}

function nearestKey(key: string): string | undefined {
  let nearest: string | undefined;
  let tolerance = key.length < 5 ? 0 : key.length < 10 ? 1 : 2;
  for (const known of KNOWN_KEYS) {
    if (Math.abs(known.length - key.length) > tolerance) continue;
    const distance = editDistance(key.toLowerCase(), known.toLowerCase());
    if (distance <= tolerance) [nearest, tolerance] = [known, distance - 1];
  }
  return nearest;
}

/** A sentence for each unknown key that is close to a known one. Other unknown keys may be a plugin's. */
export function misspellingsIn(config: object): string[] {
  return keysOf(config).flatMap((key) => {
    const meant = !KNOWN_KEYS.includes(key) && nearestKey(key);
    return meant ? `${key} is not a setting. Did you mean ${meant}?` : [];
  });
}
