// The contract between the SDK and code that `spanlight/bundler` has transformed. They meet on the global
// object, since either may be another copy or version, or be missing. A change of shape needs a new key.

export const CARRIERS = /* @__PURE__ */ Symbol.for('spanlight.carriers.v1');

/** How one copy of the SDK saves its context, and brings it back. */
export type Carrier = readonly [
  save: () => unknown,
  /** Undefined stands for no context. Gives a function to call when the code stops running, if there is need. */
  resume: (saved?: never) => ((followMicrotasks: boolean) => void) | undefined,
];

/** The list is replaced, never changed. */
export interface CarrierScope {
  [CARRIERS]?: readonly Carrier[];
}
