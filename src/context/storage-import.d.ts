// `imports` in package.json points this name at storage-node or storage-browser, by export condition.
declare module '#context-storage' {
  type ContextStorage = import('./storage.js').ContextStorage;
  export const activeFrame: ContextStorage['activeFrame'];
  export const runInFrame: ContextStorage['runInFrame'];
  export const enterFrame: ContextStorage['enterFrame'];
}
