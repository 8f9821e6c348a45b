// The build turns this function into minified ES5 text, so it must not refer to anything outside itself.
// It does without `?.` and `??`, which are long in ES5.

export interface LoaderSettings {
  name: string;
  sources: string[];
  integrity?: string;
  trackPageView: boolean;
  config: { disableExceptionTracking?: boolean; enableUnhandledPromiseRejectionTracking?: boolean };
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

/** An entry of the queue. A bundle that knows nothing of `early` just calls it. @wire */
export interface QueuedCall {
  (): unknown;
  /** The span is the one that the call starts or is made on. */
  early?: [method: string, args: unknown[], time: number, activeSpan?: object, span?: object];
}

interface TrustedTypes {
  createPolicy(
    name: string,
    rules: { createScriptURL(url: string): string },
  ): { createScriptURL(url: string): string };
}

export function load({ name, sources, integrity, trackPageView, config }: LoaderSettings): void {
  const MAX_QUEUED_CALLS = 1000;
  const globals = window as unknown as Record<string, unknown>;
  if (Object(globals[name]).initialize) return;

  const queue: QueuedCall[] = [];
  const stub = { initialize: true, version: 2, sv: 'spanlight-1', config, queue, stopListening };
  const methods = stub as unknown as Methods;
  const nonce = Object(document.currentScript).nonce as string | undefined;
  let hasFailed = false;
  let activeSpan: Methods | undefined;
  globals[name] = stub;

  function enqueue(method: string, args: unknown[], span?: Methods): Methods | undefined {
    const call: QueuedCall = () => span || methods[method](...args);
    call.early = [method, args, Date.now(), activeSpan, span];
    if (!hasFailed && queue.length < MAX_QUEUED_CALLS) queue.push(call);
    return span;
  }
  function defer(names: string, span?: Methods): void {
    names.split(' ').forEach((method) => {
      (span || methods)[method] = (...args) => enqueue(method, args, span);
    });
  }
  defer(
    'trackEvent trackTrace trackMetric trackException trackPageView trackPageViewPerformance trackDependencyData ' +
      'startTrackEvent stopTrackEvent startTrackPage stopTrackPage setAuthenticatedUserContext clearAuthenticatedUserContext ' +
      'addTelemetryInitializer addDependencyListener addDependencyInitializer setConsent updateCfg flush _onerror',
  );

  // The app's work cannot wait for the download, so it runs at once. Its span gets ids when the SDK arrives.
  methods.startSpan = (spanName, options, parent) => {
    const span: Methods = {
      isRecording: () => !hasFailed,
      spanContext: () => ({ traceId: '', spanId: '', traceFlags: 0 }),
    };
    defer(
      'setAttribute setAttributes addEvent addLink addLinks setStatus updateName recordException fail end',
      span,
    );
    return enqueue('span', [spanName, options, parent], span);
  };
  methods.startActiveSpan = (spanName, options, callback) => {
    const span = methods.startSpan(spanName, callback && options) as Methods;
    const outer = activeSpan;
    const end = (result?: unknown): unknown => (span.end(), result);
    const fail = (error: unknown): never => {
      span.fail(error);
      throw end(error);
    };
    activeSpan = span;
    try {
      const result = ((callback || options) as Methods[string])(span);
      // A library's promise has members, such as `abort`, that one derived from it would lack.
      return Object(result).then && !Object.keys(result as object).length
        ? (result as Promise<unknown>).then(end, fail)
        : end(result);
    } catch (error) {
      return fail(error);
    } finally {
      activeSpan = outer;
    }
  };
  methods.wrapWithCorrelationContext = (callback) => callback;

  function onError(evt: Event & Partial<ErrorEvent>): void {
    if (
      !config.disableExceptionTracking &&
      (evt.type === 'error' || config.enableUnhandledPromiseRejectionTracking)
    ) {
      methods._onerror({
        message: evt.message,
        url: evt.filename,
        lineNumber: evt.lineno,
        columnNumber: evt.colno,
        error: evt.error,
        evt,
      });
    }
  }
  function stopListening(): void {
    removeEventListener('error', onError);
    removeEventListener('unhandledrejection', onError);
  }
  addEventListener('error', onError);
  addEventListener('unhandledrejection', onError);
  if (trackPageView) methods.trackPageView({});

  const trustedTypes = globals.trustedTypes as TrustedTypes | undefined;
  let policy: ReturnType<TrustedTypes['createPolicy']> | undefined;
  function download(index: number): void {
    try {
      const source = sources[index];
      if (!source) throw new Error('none of its sources answered');
      const script = document.createElement('script');
      if (trustedTypes && !policy)
        policy = trustedTypes.createPolicy('spanlight', { createScriptURL: String });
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
