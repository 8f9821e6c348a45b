// The state of the hooks. It has a module of its own because `spanlight/lazy` shares it with the SDK: see docs/build.md.

import type { Report } from './guard.js';

/** Runs after the original has returned. A value other than undefined replaces the result. */
export type AfterCall = (result: unknown) => unknown;

/** Runs before the original, which it can neither skip nor keep from throwing. It may replace entries of `args`. */
export type Hook<Self = unknown> = (args: unknown[], self: Self) => AfterCall | undefined | void;

/** The hooks of one owner come off together, and their faults go to its `report`. @local */
export interface HookOwner {
  report: Report;
}

type Method = (...args: unknown[]) => unknown;
export type Methods = Record<string, Method>;

/** One wrapped method. @local */
export interface Patch {
  methods: Methods;
  methodName: string;
  original: Method;
  wrapper: Method;
  wasOwn: boolean;
  subscribers: [Hook, HookOwner][];
}

/** @local */
interface Hooking {
  patches: Patch[];
  isBypassed?: boolean;
}

export const hooking: Hooking = { patches: [] };
