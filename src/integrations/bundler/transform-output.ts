import remapping from '@jridgewell/remapping';
import { type EsbuildBuild, isScript, mapNameOf, onEsbuildOutput } from './output.js';
import { RUNTIME } from './runtime-import.js';
import { transform } from './transform.js';

const MAP_COMMENT = /\n\/\/# sourceMappingURL=\S*\s*$/;
const INLINE_MAP = /(?<=;base64,)\S+/;

/** The runtime as one line that gives its exports. A finished script can no longer import a package. */
function runtimeExpression({ esbuild, initialOptions }: EsbuildBuild): string {
  const { absWorkingDir = process.cwd(), target } = initialOptions;
  const { outputFiles } = esbuild.buildSync({
    stdin: {
      contents: `import { bind, flow } from '${RUNTIME}'; result = { bind, flow };`,
      resolveDir: absWorkingDir,
    },
    bundle: true,
    minify: true,
    write: false,
    target,
  });
  return `(function (result) { ${outputFiles[0].text.trim()} return result; })()`;
}

/** Transforms the scripts that esbuild has made, for builds in which another plugin loads every file. */
export function transformOutput(build: EsbuildBuild, isChosen: (path: string) => boolean): void {
  let runtime: string | undefined;
  onEsbuildOutput(build, 'transformOutput', (output) => {
    const warnings: string[] = [];
    for (const name of output.names.filter(isScript).filter(isChosen)) {
      const code = output.read(name);
      runtime ??= runtimeExpression(build);
      // It must stay last, and the transform may add a statement at the end.
      const comment = MAP_COMMENT.exec(code)?.[0] ?? '';
      const body = code.slice(0, code.length - comment.length);
      const result = transform(body, name, (warning) => warnings.push(warning), false, runtime);
      if (!result) continue;
      // The sources of a map are relative to it, so the step in between gets a name with no folder.
      const step = { ...result.map, sources: ['output.js'] } as never;
      const follow = (map: string): string => remapping([step, map], () => null).toString();
      const followInline = (map: string): string =>
        Buffer.from(follow(Buffer.from(map, 'base64').toString())).toString('base64');
      const mapName = mapNameOf(output, name, code);
      if (mapName) output.write(mapName, follow(output.read(mapName)));
      output.write(name, result.code + comment.replace(INLINE_MAP, followInline));
    }
    return warnings;
  });
}
