import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { reportFrameworkError } from '../frameworks/errors.js';
import { replacesEarlierInstance } from '../frameworks/hot-reload.js';

/** The error options of React 19's `createRoot` and `hydrateRoot`. */
export interface IReactErrorHandlers {
  onCaughtError(error: unknown, info: { componentStack?: string | null }): void;
  onUncaughtError(error: unknown, info: { componentStack?: string | null }): void;
  onRecoverableError(error: unknown, info: { componentStack?: string | null }): void;
}

type Handler = IReactErrorHandlers['onCaughtError'];

/**
 * Options for `createRoot` that track each error of rendering with its component stack, whichever boundary catches
 * it. Each then calls the app's handler of the same name, or else does what React does without one.
 */
export function reactErrorHandlers(
  appInsights: IAdapterHost,
  own: Partial<IReactErrorHandlers> = {},
): IReactErrorHandlers {
  replacesEarlierInstance(appInsights);
  const log = (error: unknown): void => console.error(error);
  const raise = (error: unknown): void => (globalThis.reportError ?? log)(error);
  const tracking =
    (next: Handler): Handler =>
    (error, info) => {
      reportFrameworkError(appInsights, error, { componentStack: info.componentStack });
      next(error, info);
    };
  return {
    onCaughtError: tracking(own.onCaughtError ?? log),
    onUncaughtError: tracking(own.onUncaughtError ?? raise),
    onRecoverableError: tracking(own.onRecoverableError ?? raise),
  };
}
