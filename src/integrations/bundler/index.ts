import { createUnplugin, type NativeBuildContext, type UnpluginInstance } from 'unplugin';
import { esbuildDebugIds, rollupDebugIds, webpackDebugIds } from './debug-ids.js';
import { esbuildHooks } from './esbuild-hooks.js';
import { fileFilter, type FilePatterns, pathOf } from './files.js';
import type { EsbuildBuild } from './output.js';
import { RUNTIME } from './runtime-import.js';
import { transform } from './transform.js';
import { transformOutput } from './transform-output.js';

export type { FilePatterns };

/** The options of the bundler plugin. */
export interface IBundlerOptions {
  /** The files to transform. By default, all JavaScript, TypeScript, Vue and Svelte files. */
  include?: FilePatterns;
  /** The files to leave alone, even if included. By default, those in `node_modules` that `include` does not name. */
  exclude?: FilePatterns;
  /**
   * Stamps each script and its source map with a debug ID. Errors carry the IDs under `ErrorContextPlugin`, or
   * with `addDebugIds` as a telemetry initializer.
   */
  debugIds?: boolean;
  /**
   * For esbuild alone. Transforms the finished scripts, libraries included, in place of their sources. The Angular
   * CLI needs this, since its own plugin loads every file. `include` and `exclude` then choose among those scripts.
   */
  transformOutput?: boolean;
}

/** webpack knows what it takes a file for. In other bundlers, the file's name and text must tell. */
function webpackTypeOf(build: NativeBuildContext | undefined): string | undefined {
  return build?.framework === 'webpack' ? build.loaderContext?._module?.type : undefined;
}

function plugins(): UnpluginInstance<IBundlerOptions | undefined, false> {
  return createUnplugin<IBundlerOptions | undefined, false>((options) => {
    const isChosen = fileFilter(options?.include, options?.exclude);
    const seen = new Set<string>();
    const esbuild = esbuildHooks(options?.include ? (path) => isChosen(path) && !seen.has(path) : undefined);
    const stamps = options?.debugIds;
    return {
      name: 'spanlight',
      // After the compilers of frameworks, whose output is plain JavaScript.
      enforce: 'post',
      esbuild: {
        ...esbuild,
        setup(build) {
          void esbuild.setup?.(build);
          if (stamps) esbuildDebugIds(build);
        },
      },
      webpack: stamps ? webpackDebugIds : undefined,
      rollup: stamps ? rollupDebugIds : undefined,
      // The development server would reload the page on meeting a dependency that its scan did not find.
      vite: { ...(stamps && rollupDebugIds), config: () => ({ optimizeDeps: { exclude: [RUNTIME] } }) },
      transformInclude: isChosen,
      transform(code, id) {
        seen.add(id);
        const type = webpackTypeOf(this.getNativeBuildContext?.());
        // An asset is copied as it is, so it could not import the runtime.
        if (type?.startsWith('asset')) return undefined;
        const warn = (message: string): void => this.warn(message);
        return transform(code, pathOf(id), warn, type ? type !== 'javascript/esm' : undefined);
      },
    };
  });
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
  if (!options?.transformOutput) return plugins().esbuild(options);
  return {
    name: 'spanlight',
    setup(build: EsbuildBuild) {
      // The default exclusion is meant for sources, and output may well be written under `node_modules`.
      transformOutput(build, fileFilter(options.include, options.exclude ?? []));
      if (options.debugIds) esbuildDebugIds(build);
    },
  };
}
