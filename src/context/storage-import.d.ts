// `imports` in package.json points this name at storage-node or storage-browser, by export condition.
declare module '#context-storage' {
  export const storage: import('./storage.js').ContextStorage;
}
