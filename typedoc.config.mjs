// `npm run docs` writes the API reference, with one module for each entry point that apps import.
import { readFileSync } from 'node:fs';
import { Converter, OptionDefaults } from 'typedoc';

// Importing the build's config would compile the whole source, so its table is read as text.
const [table] = /^const entries = \{[^}]*/m.exec(readFileSync('rollup.config.mjs', 'utf8'));
const entries = [...table.matchAll(/([\w-]+)'?: '(.+)'/g)]
  .filter(([, name]) => name !== 'bundler-runtime')
  .map(([, name, file]) => ({ file, name: name === 'index' ? 'spanlight' : `spanlight/${name}` }));

/** Names each module as apps import it, rather than by its file. */
function nameModules({ converter }) {
  converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children) {
      module.name =
        entries.find(({ file }) => `src/${module.name}` === file.replace(/(\/index)?\.ts$/, ''))?.name ??
        'spanlight';
    }
  });
}

export default {
  entryPoints: entries.map(({ file }) => file),
  plugin: [nameModules],
  out: 'api-reference',
  readme: 'none',
  disableSources: true,
  excludeExternals: true,
  excludeInternal: true,
  // `npm run types` checks them.
  skipErrorChecking: true,
  // These two speak to the build.
  modifierTags: [...OptionDefaults.modifierTags, '@wire', '@local'],
  excludeTags: [...OptionDefaults.excludeTags, '@wire', '@local'],
  validation: { notExported: false },
};
