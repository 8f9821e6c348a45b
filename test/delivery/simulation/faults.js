import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from '../../support/bundle.js';

/**
 * Faults that the SDK has had. `edits` bring one back, wherever in `src` their patterns are, and `kind` is
 * the objection that the simulation must then raise.
 */
export const FAULTS = [
  {
    title: 'null and undefined grant consent',
    kind: 'consent',
    edits: [[/values\.consent = 'pending'/, "values.consent ??= 'granted'"]],
  },
  {
    title: 'consent is not asked again after getHeaders',
    kind: 'consent',
    edits: [[/this\.isRevoked \|\| !this\.maySend\(\)/, 'false']],
  },
  {
    title: 'a request that was open at a denial is retried',
    kind: 'consent',
    edits: [[/isRevoked = true/, 'isRevoked = false']],
  },
  {
    title: 'a view under a denial is the referrer of the next',
    kind: 'consent',
    edits: [
      [
        /if \(!parts\.consent\.isDenied\) \{\s+this\.previous = item;/,
        'this.previous = item; if (!parts.consent.isDenied) {',
      ],
      [/!this\.previous\?\.isDropped && /, ''],
    ],
  },
  {
    title: 'a view under a denial is the subject of a visit time',
    kind: 'consent',
    edits: [
      [
        /if \(setting\('autoTrackPageVisitTime'\)\) this\.trackVisit\(fields\);\s+\}/,
        '} if (setting("autoTrackPageVisitTime")) this.trackVisit(fields);',
      ],
    ],
  },
  {
    title: 'OfflineStore writes while consent is pending',
    kind: 'consent',
    edits: [[/this\.consent\.isGranted && /, '']],
  },
  {
    title: 'a denial leaves what other instances and connections stored',
    kind: 'consent',
    edits: [[/purgeStorage\(this\)/, '']],
  },
  {
    title: 'a flush waits for later items too',
    kind: 'flush',
    edits: [[/flush\.lastTurn < oldestHeld/, 'oldestHeld === Infinity']],
  },
  {
    title: 'flushes use up retries',
    kind: 'drop',
    edits: [[/backoff\.isEarly \|\|/, '']],
  },
  {
    title: 'a hidden page gives its items up to storage, which may be cleared',
    kind: 'loss',
    edits: [[/outbox\.copy\(true\)/, '(outbox.park(), (this.storeIsUnread = true))']],
  },
  {
    title: 'a hidden page stores nothing',
    kind: 'loss',
    edits: [[/isWanted && this\.host/, 'false && this.host']],
  },
  {
    title: 'a copied tab takes the items of a living page',
    kind: 'duplicate',
    edits: [[/isGone\(owner\)\)/, 'true)']],
  },
  {
    title: 'a new connection string leaves the copies under the old one',
    kind: 'duplicate',
    edits: [[/this\.store\?\.clear\(\)/, '']],
  },
  {
    title: 'a new connection string leaves the copies in OfflineStore',
    kind: 'duplicate',
    edits: [[/journal\?\.erase\(\)/, 'journal?.close(!this.journal.note(true))']],
  },
  {
    title: 'items in storage vanish from the figures',
    kind: 'figures',
    edits: [[/this\.parked\.concat\(kept\)/, '[]']],
  },
  {
    title: 'no later page looks under the key of a second instance',
    kind: 'loss',
    edits: [[/other === key \|\|/, 'other === key || false &&']],
  },
  {
    title: 'each bundled copy has a keepalive budget of its own',
    kind: 'loss',
    edits: [[/'spanlight\.registry[^']*'/, '$& + Math.random()']],
  },
  {
    title: 'a page sends what has failed before with keepalive as it is left',
    kind: 'loss',
    edits: [[/isFailing \|\|= /, 'isFailing ||= false && ']],
  },
  {
    title: 'leaving cuts off the request of an unloaded instance',
    kind: 'loss',
    edits: [[/this\.exit\(true, false, false\)/, 'undefined']],
  },
  {
    title: 'what an unloaded instance stores waits for a reload',
    kind: 'duplicate',
    edits: [[/neighbour\.searchStore\(\)/, '']],
  },
  {
    title: 'hiding sends though that event is switched off',
    kind: 'hiding',
    edits: [[/\.indexOf\(event\) < 0/, '.length >= 0']],
  },
];

/** Options for esbuild that bundle the TypeScript source with `edits` made. Those that fit land in `applied`. */
export function editedSource(edits, applied) {
  const source = (path) => join(ROOT, 'src', path);
  const edit = async ({ path }) => {
    let contents = await readFile(path, 'utf8');
    for (const [pattern, replacement] of edits) {
      if (pattern.test(contents)) applied.push(pattern);
      contents = contents.replace(pattern, replacement);
    }
    return { contents, loader: 'ts' };
  };
  return {
    alias: {
      spanlight: source('index.ts'),
      'spanlight/otlp': source('channels/otlp/index.ts'),
      'spanlight/offline': source('channels/offline/index.ts'),
    },
    define: { SPANLIGHT_VERSION: '"0.0.0"' },
    tsconfig: join(ROOT, 'tsconfig.json'),
    tsconfigRaw: undefined,
    plugins: [
      {
        name: 'edits',
        setup(build) {
          build.onResolve({ filter: /^#context-storage$/ }, () => ({
            path: source('context/storage-browser.ts'),
          }));
          build.onResolve({ filter: /^#server-only$/ }, () => ({ path: source('server-only/absent.ts') }));
          build.onLoad({ filter: /\.ts$/ }, edit);
        },
      },
    ],
  };
}
