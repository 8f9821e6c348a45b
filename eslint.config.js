import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCircles } from './eslint.circles.js';

/** The layers of `src`, top first. A folder imports from its own layer and from those below. */
const layers = [
  ['sdk'],
  ['integrations', 'devtools'],
  ['collectors', 'channels'],
  ['trace', 'logs', 'metrics'],
  ['errors', 'exporting', 'resource'],
  ['core'],
  ['context'],
  ['platform'],
];

const importsPointDown = layers.slice(1).map((folders, index) => ({
  files: folders.map((folder) => `src/${folder}/**`),
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${layers
              .slice(0, index + 1)
              .flat()
              .join('|')})/|^(\\.\\./)+(index|lite)\\.js$`,
            message: 'Imports point down the layers in docs/architecture.md.',
          },
        ],
      },
    ],
  },
}));

/** The type imports that close a circle because the public types of the Application Insights SDK do. */
const forcedImports = [
  {
    from: 'core/plugins/types.ts',
    to: 'core/app-insights-core.ts',
    reason: "A plugin's `initialize` is given the core, which in turn takes plugins.",
  },
  {
    from: 'core/plugins/types.ts',
    to: 'core/core.ts',
    reason: 'A plugin that also serves `spanlight/lite` is given the core without cookies.',
  },
  {
    from: 'core/config/types.ts',
    to: 'core/plugins/types.ts',
    reason: 'The config lists plugins, and each plugin is given the config.',
  },
];

export default defineConfig(
  { ignores: ['api-reference', '**/dist', '**/.next', '**/.angular', '**/.svelte-kit', '**/next-env.d.ts'] },
  js.configs.recommended,
  {
    files: ['**/*.{js,mjs,cjs,jsx}'],
    languageOptions: {
      globals: { ...globals.node, ...globals.browser },
      parserOptions: { ecmaFeatures: { jsx: true } },
    },
  },
  {
    // Functions that tests run inside the page see what the test app put on `window`.
    files: ['test/**'],
    languageOptions: { globals: { Spanlight: 'readonly', appInsights: 'readonly' } },
    rules: { 'no-unused-vars': ['error', { ignoreUsingDeclarations: true, ignoreRestSiblings: true }] },
  },
  { files: ['**/*.{ts,tsx}'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**'],
    plugins: { spanlight: { rules: { 'no-import-circles': noImportCircles } } },
    rules: {
      'spanlight/no-import-circles': [
        'error',
        { root: fileURLToPath(new URL('src', import.meta.url)), except: forcedImports },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-syntax': [
        'error',
        { selector: 'ForInStatement', message: 'A page may have added to Object.prototype. Use keysOf.' },
      ],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
    },
  },
  importsPointDown,
);
