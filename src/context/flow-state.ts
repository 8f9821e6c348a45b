// The state of a browser's flows. It has a module of its own because `spanlight/lazy` shares it with the SDK: see
// docs/build.md.

import type { HookOwner } from '../platform/hooking.js';
import type { Carrier } from './carriers.js';
import { ROOT_CONTEXT } from './context.js';
import type { Frame } from './frame.js';

/** The frame of code that belongs to no flow. */
export const OUTSIDE: Frame = { context: ROOT_CONTEXT, isExplicit: true };

/** A stretch of code and microtasks, as brackets.ts explains. @local */
export interface Bracket {
  frame?: Frame;
  /** Of a bracket that nobody closes. */
  isOver?(): boolean;
}

/** @local */
interface Flows extends HookOwner {
  /** The brackets around the running code, innermost last. The first stands for none, and is never closed. */
  readonly brackets: Bracket[];
  /** How many instances allow hooks. */
  users: number;
  /** How many times the page has had a new trace. */
  routes: number;
  /** What was last entered outside any flow. It holds wherever no flow does. */
  explicit?: Frame;
  /** While the hooks are on, the frame that each `XMLHttpRequest` was opened in or, failing that, sent in. */
  requests?: WeakMap<object, Frame>;
  carrier?: Carrier;
}

/** A hook that fails costs no more than a parent, so nothing is reported. */
export const flows: Flows = { brackets: [{}], users: 0, routes: 0, report() {} };
