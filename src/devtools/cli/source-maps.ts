import { layOut } from '../source-maps/layout.js';
import type { Options } from './options.js';
import { fail } from './terminal.js';

/** `spanlight source-maps`. */
export function sourceMaps({ path, out, base, isDryRun }: Options): void {
  const { moved, inline } = layOut({ from: path!, to: out, base, isDryRun });
  for (const target of moved) console.log(target);
  if (inline.length)
    fail(`These scripts hold their maps inline, so their sources stay public: ${inline.join(', ')}`, 1);
  if (!moved.length) fail(`${path} holds no source maps. Have the bundler write them.`, 1);
  const count = `${moved.length} ${moved.length > 1 ? 'maps' : 'map'}`;
  console.error(
    `${isDryRun ? 'Would move' : 'Moved'} ${count}. Upload what is in ${out} to the container's root.`,
  );
}
