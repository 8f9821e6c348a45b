// The build turns this function into minified ES5 text, so it must not refer to anything outside itself.

export interface LoaderSettings {
  name: string;
  sources: string[];
  integrity?: string;
  trackPageView: boolean;
  config: { disableExceptionTracking?: boolean; enableUnhandledPromiseRejectionTracking?: boolean };
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

interface TrustedTypes {
  createPolicy(
    name: string,
    rules: { createScriptURL(url: string): string },
  ): { createScriptURL(url: string): string };
}

export function load({ name, sources, integrity, trackPageView, config }: LoaderSettings): void {
  const MAX_QUEUED_CALLS = 1000;
  const globals = window as unknown as Record<string, unknown>;
  if ((globals[name] as Methods | undefined)?.initialize) return;

  const queue: (() => unknown)[] = [];
  const stub = { initialize: true, version: 2, sv: 'spanlight-1', config, queue, stopListening };
  const methods = stub as unknown as Methods;
  const nonce = document.currentScript?.nonce;
  let hasFailed = false;
  globals[name] = stub;

  (
    'trackEvent trackTrace trackMetric trackException trackPageView trackPageViewPerformance trackDependencyData ' +
    'startTrackEvent stopTrackEvent startTrackPage stopTrackPage setAuthenticatedUserContext clearAuthenticatedUserContext ' +
    'addTelemetryInitializer addDependencyListener addDependencyInitializer setConsent updateCfg flush _onerror'
  )
    .split(' ')
    .forEach((method) => {
      methods[method] = (...args) => {
        if (!hasFailed && queue.length < MAX_QUEUED_CALLS) queue.push(() => methods[method](...args));
      };
    });

  // The app's work cannot wait for the download, so it runs at once, with a span that records nothing.
  const span: Methods = {
    isRecording: () => false,
    spanContext: () => ({ traceId: '', spanId: '', traceFlags: 0 }),
  };
  'setAttribute setAttributes addEvent addLink addLinks setStatus updateName recordException end'
    .split(' ')
    .forEach((method) => (span[method] = () => span));
  methods.startSpan = methods.startActiveSpan = (...args) => {
    const callback = args[args.length - 1];
    return typeof callback === 'function' ? callback(span) : span;
  };
  methods.wrapWithCorrelationContext = (callback) => callback;

  function onError(evt: Event): void {
    const { type, message, filename, lineno, colno, error } = evt as ErrorEvent;
    if (
      !config.disableExceptionTracking &&
      (type === 'error' || config.enableUnhandledPromiseRejectionTracking)
    ) {
      methods._onerror({ message, url: filename, lineNumber: lineno, columnNumber: colno, error, evt });
    }
  }
  function stopListening(): void {
    removeEventListener('error', onError);
    removeEventListener('unhandledrejection', onError);
  }
  addEventListener('error', onError);
  addEventListener('unhandledrejection', onError);
  if (trackPageView) methods.trackPageView({});

  let policy: ReturnType<TrustedTypes['createPolicy']> | undefined;
  function download(index: number): void {
    try {
      const source = sources[index];
      if (!source) throw new Error('none of its sources answered');
      const script = document.createElement('script');
      policy ??= (globals.trustedTypes as TrustedTypes | undefined)?.createPolicy('spanlight', {
        createScriptURL: String,
      });
      script.src = policy ? policy.createScriptURL(source) : source;
      script.setAttribute('data-ai-name', name);
      if (nonce) script.nonce = nonce;
      if (integrity) {
        script.integrity = integrity;
        script.crossOrigin = 'anonymous';
      }
      script.onerror = () => download(index + 1);
      document.head.appendChild(script);
    } catch (error) {
      hasFailed = true;
      queue.length = 0;
      stopListening();
      console.warn('Spanlight could not be loaded: ' + error);
    }
  }
  download(0);
}
