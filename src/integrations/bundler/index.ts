import { extname } from 'node:path';
import { createUnplugin, type UnpluginInstance, type UnpluginOptions } from 'unplugin';
import { transform } from './transform.js';

/** Globs, which are relative to the working directory, or regular expressions. Both see a file's whole path. */
export type FilePatterns = string | RegExp | (string | RegExp)[];

export interface IBundlerOptions {
  /** The JavaScript and TypeScript files to transform. By default, all. */
  include?: FilePatterns;
  /** The files to leave alone, even if included. By default, those in `node_modules`. */
  exclude?: FilePatterns;
}

const SCRIPT = /\.[cm]?[jt]sx?(\?|$)/;

type EsbuildHooks = NonNullable<UnpluginOptions['esbuild']>;

/** esbuild asks a plugin which loader its output needs. That is the one the file had, the app's choice first. */
function keepEsbuildLoaders(): EsbuildHooks {
  let chosen: Record<string, string> | undefined;
  const loader = (_code: string, path: string): string =>
    chosen?.[extname(path)] ?? extname(path).replace(/^\.[cm]?/, '');
  return { config: (options) => void (chosen = options.loader), loader: loader as EsbuildHooks['loader'] };
}

function plugins(): UnpluginInstance<IBundlerOptions | undefined, false> {
  return createUnplugin<IBundlerOptions | undefined, false>((options) => ({
    name: 'spanlight',
    // After the compilers of frameworks, whose output is plain JavaScript.
    enforce: 'post',
    esbuild: keepEsbuildLoaders(),
    transform: {
      filter: {
        id: { include: options?.include ?? SCRIPT, exclude: options?.exclude ?? /[\\/]node_modules[\\/]/ },
      },
      handler(code, id) {
        // A leading NUL marks a module that a bundler made up.
        if (!SCRIPT.test(id) || id.startsWith('\0')) return undefined;
        return transform(code, id.replace(/\?.*/, ''), (message) => this.warn(message));
      },
    },
  }));
}

// The result types are spelled out, so that an app needs no typings but those of its own bundler.

/** The Vite plugin that makes each `await` restore its own active span. */
export function vite(options?: IBundlerOptions): { name: string } {
  return plugins().vite(options);
}

/** The Rollup plugin that makes each `await` restore its own active span. */
export function rollup(options?: IBundlerOptions): { name: string } {
  return plugins().rollup(options);
}

/** The webpack plugin that makes each `await` restore its own active span. */
export function webpack(options?: IBundlerOptions): { apply(compiler: unknown): void } {
  return plugins().webpack(options);
}

/** The esbuild plugin that makes each `await` restore its own active span. */
export function esbuild(options?: IBundlerOptions): {
  name: string;
  setup(build: unknown): void | Promise<void>;
} {
  return plugins().esbuild(options);
}
