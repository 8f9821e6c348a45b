// The TypeScript program that the build's rewrites share, and questions about its symbols.
import { resolve } from 'node:path';
import MagicString from 'magic-string';
import ts from 'typescript';

export function createProgram(moreOptions) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  return ts.createProgram(fileNames, { ...options, ...moreOptions }, host);
}

export const ownFilesOf = (program) => program.getRootFileNames().map((name) => program.getSourceFile(name));

export function walk(node, visit) {
  if (visit(node) !== false) ts.forEachChild(node, (child) => walk(child, visit));
}

/** `file` with the new texts that `edits` gives its nodes. An edit of a node wins over those inside it. */
export function applyEdits(file, edits) {
  const text = new MagicString(file.text);
  walk(file, (node) => {
    if (edits.has(node)) text.overwrite(node.getStart(), node.end, edits.get(node));
    return !edits.has(node);
  });
  return text;
}

/** Reads the comments before `node` as text, which is how the compiler finds `@internal` too. */
export function isTagged(node, tag) {
  const { text } = node.getSourceFile();
  return text.slice(node.pos, node.getStart()).includes(`@${tag}`);
}

/** Declared by a library, by `declare global`, or nowhere, as the keys of a `Record` are. */
export const isForeign = ({ declarations }) =>
  !declarations?.length ||
  declarations.some(
    (node) => node.getSourceFile().isDeclarationFile || ts.findAncestor(node, ts.isModuleBlock),
  );

export const isPrivate = ({ declarations }) =>
  !!declarations?.some((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private);

export const isLocal = (node) =>
  (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node)) && isTagged(node, 'local');

/** The class or the interface that declares a member, or the literal that it stands in. */
export const ownerOf = (node) => (ts.isParameter(node) ? node.parent.parent : node.parent);

/** A member that no outsider may use: of a class, `private` or `@internal`; or of a type tagged `@local`. */
export const isHidden = (symbol) =>
  isPrivate(symbol) ||
  (!isForeign(symbol) &&
    symbol.declarations.every(
      (node) =>
        isLocal(ownerOf(node)) ||
        ((ts.isClassElement(node) || ts.isParameter(node)) && isTagged(node, 'internal')),
    ));
