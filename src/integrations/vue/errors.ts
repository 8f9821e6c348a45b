import type { App, AppConfig, ComponentPublicInstance } from 'vue';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { reportFrameworkError } from '../frameworks/errors.js';

type ErrorHandler = AppConfig['errorHandler'];

/** The names of a component and its ancestors. The compiler sets `__name` from the name of the file. */
function namesOf(instance: ComponentPublicInstance | null): string[] {
  const names: string[] = [];
  for (let current = instance?.$ ?? null; current; current = current.parent)
    names.push(current.type.name || current.type.__name || 'Anonymous');
  return names;
}

/** Tracks what reaches `errorHandler`, whether the app sets its own before this call, after it, or never. */
export function trackComponentErrors(host: IAdapterHost, app: App): void {
  const tracking =
    (handler: ErrorHandler): ErrorHandler =>
    (error, instance, info) => {
      const names = namesOf(instance);
      reportFrameworkError(host, error, { component: names[0], componentStack: names.join('\n'), info });
      // Vue treats what a handler throws as it treats an error that has no handler.
      if (!handler) throw error;
      return handler(error, instance, info);
    };

  // Vue reads the config from the app's context, and the app goes on seeing its own. Nuxt removes its start-up
  // handler only if it finds it there, and error reporters call any handler that they find before theirs.
  const { config } = app;
  Object.defineProperty(app, 'config', { value: config });
  app._context.config = new Proxy(config, {
    get: (_, key: keyof AppConfig) =>
      // Vue heeds that setting only while there is no handler. The error is then tracked as an uncaught one.
      key === 'errorHandler' && (config.errorHandler || !config.throwUnhandledErrorInProduction)
        ? tracking(config.errorHandler)
        : config[key],
  });
}
