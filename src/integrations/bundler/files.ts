import { isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch';

/** Globs, which are relative to the working directory, or regular expressions. Both see a file's whole path. */
export type FilePatterns = string | RegExp | (string | RegExp)[];

/** Scripts, and the components that frameworks compile to scripts. */
const SCRIPT = /\.([cm]?[jt]sx?|vue|svelte)$/;

/** What a wide pattern such as `src/**` takes in, and holds none of the app's code. */
const ASSET =
  /\.(css|less|s[ac]ss|styl|pcss|json5?|ya?ml|toml|xml|csv|txt|html?|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|eot|mp[34]|webm|ogg|wav|pdf|wasm|node)$/i;

/** The queries that ask for a component's styles or custom blocks, or for a file as data. */
const NOT_CODE = /[?&](type=(style|custom)|raw|url)(&|$)/;

const DEPENDENCIES = /\/node_modules\//;

/** A module's id without its query, which bundlers use to name the parts of a component. */
export function pathOf(id: string): string {
  return id.replace(/\?.*/, '');
}

function withSlashes(path: string): string {
  return path.replaceAll('\\', '/');
}

function matcherOf(patterns: (string | RegExp)[]): (id: string) => boolean {
  const tests = patterns.map((pattern): ((text: string) => boolean) => {
    // Unlike `test`, `search` keeps no state in a global expression.
    if (typeof pattern !== 'string') return (text) => text.search(pattern) >= 0;
    if (pattern.startsWith('**') || isAbsolute(pattern))
      return picomatch(withSlashes(pattern), { dot: true });
    return picomatch(withSlashes(resolve(pattern)), { dot: true });
  });
  return (id) => tests.some((test) => test(id) || test(pathOf(id)));
}

/** Tells by a module's id whether the plugin is to transform it. */
export function fileFilter(include?: FilePatterns, exclude?: FilePatterns): (id: string) => boolean {
  const included = [include ?? []].flat();
  const isIncluded = matcherOf(included.length ? included : [SCRIPT]);
  const isExcluded = matcherOf([exclude ?? DEPENDENCIES].flat());
  // To name a dependency is to ask for it, so the default exclusion gives way.
  const isNamedDependency = matcherOf(
    exclude ? [] : included.filter((pattern) => String(pattern).includes('node_modules')),
  );
  return (nativeId) => {
    const id = withSlashes(nativeId);
    // A leading NUL marks a module that a bundler made up.
    if (id.startsWith('\0') || NOT_CODE.test(id)) return false;
    // Vite gives the scripts in a page ids such as `index.html?html-proxy&index=0.js`.
    if (ASSET.test(pathOf(id)) && !SCRIPT.test(id)) return false;
    return isIncluded(id) && (!isExcluded(id) || isNamedDependency(id));
  };
}
