import type { ITraceCfg } from '../../context/trace-config-types.js';
import type { IDiagnosticLogger } from '../observers/types.js';
import type { ICustomProperties, IResource, Loose } from '../pipeline/item.js';

/** Whether telemetry is held in memory, sent or dropped. */
export type Consent = 'pending' | 'granted' | 'denied';

/** The settings of cookies, under `config.cookieCfg`. */
export interface ICookieMgrConfig {
  /** Wins over `disableCookiesUsage`. */
  enabled?: boolean;
  /** Wins over `cookieDomain`. */
  domain?: string;
  /** Wins over `cookiePath`. */
  path?: string;
  /** Cookies that are neither read nor written. */
  ignoreCookies?: string[];
  /** Cookies that are read but never written. */
  blockedCookies?: string[];
  /** Replaces reading `document.cookie`. */
  getCookie?: (name: string) => string;
  /** Replaces writing it. `value` includes the cookie's attributes. */
  setCookie?: (name: string, value: string) => void;
  /** Replaces deleting from it. */
  delCookie?: (name: string, cookieValue: string) => void;
  /** Forget writes made while cookies are off, instead of making them once cookies are on. */
  disableCookieDefer?: boolean;
}

/** A request that an `httpXHROverride` is to make. */
export interface IPayloadData {
  urlString: string;
  data: Uint8Array | string;
  headers?: Record<string, string>;
}

/** Takes the reply to a request of an `httpXHROverride`. */
export type OnCompleteCallback = (status: number, headers: Record<string, string>, response?: string) => void;

/** The app's own way to post a batch. */
export interface IXHROverride {
  /** Posts the payload, and calls `done` with the reply. */
  sendPOST(payload: IPayloadData, done: OnCompleteCallback, sync?: boolean): void;
}

/** The app's own stand-in for `sessionStorage`. */
export interface IStorageBuffer {
  /** The text that is stored under `name`. */
  getItem(logger: IDiagnosticLogger, name: string): string | null | undefined;
  /** Stores text under `name`, and says whether that worked. */
  setItem(logger: IDiagnosticLogger, name: string, data: string): boolean;
}

/** A fetch or an XHR that is about to be sent. */
export interface IOutgoingRequest {
  method: string;
  /** The whole URL. */
  url: string;
  /** What the app gave as `body` or to `send`. The body of a `Request` object cannot be read in time. */
  body?: unknown;
}

export interface IRequestContext {
  status?: number;
  xhr?: XMLHttpRequest;
  request?: Request | string;
  response?: Response | string;
}

/** How a channel batches, retries and stores. */
export interface IDeliveryConfig {
  /** If true, every item is dropped. */
  disableTelemetry?: boolean;
  /** The longest that an item waits for its batch, in milliseconds. */
  maxBatchInterval?: number;
  /** This is the size of the largest request. */
  maxBatchSizeInBytes?: number;
  /** The queue of each destination holds this many items. */
  eventsLimitInMem?: number;
  /** The most bytes that a channel holds in memory. */
  bytesLimitInMem?: number;
  /** If true, a batch that fails is dropped at once. */
  isRetryDisabled?: boolean;
  /** A batch is retried this many times. */
  maxRetryCnt?: number;
  /** These HTTP statuses are retried. */
  retryCodes?: number[];
  /** A request without a reply counts as failed after this time. */
  requestTimeoutMs?: number;
  /** Keeps what cannot be sent at exit in `sessionStorage`. It is on by default. */
  enableSessionStorageBuffer?: boolean;
  /** If true, no storage is used. */
  isStorageUseDisabled?: boolean;
  /** This object's `getItem` and `setItem` stand in for `sessionStorage`. */
  bufferOverride?: IStorageBuffer | false;
  /** Becomes part of the storage key and of the session cookie's name. */
  namePrefix?: string;
  /** Called before each request, for headers such as a token that is refreshed. */
  getHeaders?: () => Record<string, string> | PromiseLike<Record<string, string>>;
  /** Is passed to `fetch`, and is `omit` by default. */
  credentials?: RequestCredentials;
  /** Compress requests. If the endpoint refuses that, they are sent plain. */
  enableGzip?: boolean;
  /** Lets `featureOptIn.zipPayloadV2` compress requests to an endpoint that is not Azure's. */
  enableCompressionForCustomEndpoint?: boolean;
  /** The `TransportType`s to prefer. */
  transports?: number | number[];
  /** The `TransportType`s to prefer when the page is hidden or left. */
  unloadTransports?: number | number[];
  /** If false, ordinary requests use `sendBeacon` where they can. */
  isBeaconApiDisabled?: boolean;
  /** If true, XHR is never used for sending. */
  disableXhr?: boolean;
  /** If true, `sendBeacon` is not used when the page is hidden or left. */
  onunloadDisableBeacon?: boolean;
  /** If true, `fetch` is not used when the page is hidden or left. */
  onunloadDisableFetch?: boolean;
  /** This object's `sendPOST` is used if there is no other transport. */
  httpXHROverride?: IXHROverride;
  /** If true, `httpXHROverride` is used for every request. */
  alwaysUseXhrOverride?: boolean;
  /** The older name of `disableFlushOnUnload`. */
  disableFlushOnBeforeUnload?: boolean;
  /** If true, items are stored instead of sent when the page is hidden or left. */
  disableFlushOnUnload?: boolean;
  /** Items are stored instead of sent on these events: `pagehide` or `visibilitychange`. */
  disablePageUnloadEvents?: string[];
  /** Accepted, and has no effect. */
  disablePageShowEvents?: string[];
}

/** The Application Insights channel. */
export interface ISenderConfig extends IDeliveryConfig {
  /** The URL to post to, for apps without a connection string. */
  endpointUrl?: string | PromiseLike<string>;
  /** These headers are added to requests, but not to those for the global endpoint. */
  customHeaders?: { header: string; value: string }[];
  /** If true, a body has one envelope on each line, instead of an array. */
  emitLineDelimitedJson?: boolean;
  /** This value is sent in place of a property that is null or undefined. */
  convertUndefined?: unknown;
}

/** Automatic collection of fetch and XHR. */
export interface ICorrelationConfig {
  /** If true, XHR calls are not tracked. */
  disableAjaxTracking?: boolean;
  /** If true, `fetch` calls are not tracked. */
  disableFetchTracking?: boolean;
  /** This many requests are tracked for each page view, and -1 means no limit. */
  maxAjaxCallsPerView?: number;
  /** A request is not tracked if one of these patterns matches its URL in lower case. */
  excludeRequestFromAutoTrackingPatterns?: (string | RegExp)[];
  /** One of `DistributedTracingModes`. */
  distributedTracingMode?: number;
  /** If true, no request gets trace headers. */
  disableCorrelationHeaders?: boolean;
  /** If true, requests to other hosts than the page's own get trace headers too. */
  enableCorsCorrelation?: boolean;
  /** Only these domains, and those below them, get trace headers. */
  correlationHeaderDomains?: string[];
  /** These domains, and those below them, never get trace headers. */
  correlationHeaderExcludedDomains?: string[];
  /** A request gets no headers if one of these patterns matches its URL. */
  correlationHeaderExcludePatterns?: RegExp[];
  /** If true, the headers of requests are recorded. */
  enableRequestHeaderTracking?: boolean;
  /** If true, the headers of responses are recorded. */
  enableResponseHeaderTracking?: boolean;
  /** These headers are never recorded. */
  ignoreHeaders?: string[];
  /** If true, a response with a status of 400 or more gives the property `responseText`. */
  enableAjaxErrorStatusText?: boolean;
  /** If true, the browser's timing of the request is added as the property `ajaxPerf`. */
  enableAjaxPerfTracking?: boolean;
  /** How often a request's timing may be looked for, under `enableAjaxPerfTracking`. */
  maxAjaxPerfLookupAttempts?: number;
  /** The milliseconds allowed for each of those attempts after the first. */
  ajaxPerfLookupDelay?: number;
  /** Gives a name for a request, in place of its method and URL. `nameGraphQLRequest` is such a function. */
  nameRequest?: (request: IOutgoingRequest) => string | undefined;
  /** This function gets the request and its response, and gives more properties. */
  addRequestContext?: (context?: IRequestContext) => ICustomProperties | undefined;
  /** Is sent in the header `Request-Context`. */
  appId?: string;
  /** Leaves requests to Microsoft's collectors untracked. It is on by default. */
  addIntEndpoints?: boolean;
}

/** Automatic collection of page views and errors. */
export interface IAnalyticsConfig {
  /** If true, each change of the address begins a trace and gives a page view. */
  enableAutoRouteTracking?: boolean;
  /** Count a return through the back/forward cache as a page view. By default it does if the page has had a view. */
  enableBackForwardTracking?: boolean;
  /** If true, each view sends the time spent on the one before, as the metric `PageVisitTime`. */
  autoTrackPageVisitTime?: boolean;
  /** If true, the first view lasts until `trackPageView` is called, and not until the page has loaded. */
  overridePageViewDuration?: boolean;
  /** An `eRouteTraceStrategy`. */
  routeTraceStrategy?: number;
  /** If true, uncaught errors and unhandled rejections are not tracked. */
  disableExceptionTracking?: boolean;
  /** If true, unhandled promise rejections are tracked as exceptions. */
  enableUnhandledPromiseRejectionTracking?: boolean;
  /** If true, the page reports uncaught errors itself, through `_onerror`. */
  autoExceptionInstrumented?: boolean;
  /** If true, the page reports unhandled rejections itself, through `_onerror`. */
  autoUnhandledPromiseInstrumented?: boolean;
  /** Adds the page's scripts, or lines of the app's log, to each exception. */
  expCfg?: { inclScripts?: boolean; expLog?: () => { logs: string[] } | undefined; maxLogs?: number };
}

/** Users, sessions and cookies. */
export interface IContextConfig {
  /** Items carry this account id, unless the signed-in user has one. */
  accountId?: string;
  /** A session ends after this long without activity. */
  sessionRenewalMs?: number;
  /** A session ends at this age, however active it is. */
  sessionExpirationMs?: number;
  /** Is appended to the name of the cookie `ai_session`. */
  sessionCookiePostfix?: string;
  /** Is appended to the name of the cookie `ai_user`. */
  userCookiePostfix?: string;
  /** New user and session ids have this many characters. */
  idLength?: number;
  /** Makes user and session ids. */
  getNewId?: (idLength?: number) => string;
  /** This text is put before the SDK's version in each item's tags. */
  sdkExtension?: string;
  /** An `eTraceHeadersMode`. */
  traceHdrMode?: number;
  /** If true, no cookie is read or written. */
  disableCookiesUsage?: boolean;
  /** The older name of `disableCookiesUsage`. */
  isCookieUseDisabled?: boolean;
  /** Cookies are set for this domain, so that its subdomains share a user. */
  cookieDomain?: string;
  /** Cookies are set for this path. */
  cookiePath?: string;
  /** Finer control of cookies, which wins over the keys above. */
  cookieCfg?: ICookieMgrConfig;
}

/** Keys of the Application Insights SDK that are accepted and have no effect. */
type IgnoredKey =
  | 'corsPolicy'
  | 'disableDataLossAnalysis'
  | 'disableDbgExt'
  | 'disableIkeyDeprecationMessage'
  | 'disableSendBeaconSplit'
  | 'disableUserInitMessage'
  | 'enableSendPromise'
  | 'enableWParam'
  | 'isBrowserLinkTrackingEnabled'
  | 'sdkStats'
  | 'storagePrefix'
  | 'throttleMgrCfg'
  | 'url';

/** The keys whose types do not lead back to the core. Its parts read these. */
export interface Options
  extends
    ISenderConfig,
    ICorrelationConfig,
    IAnalyticsConfig,
    IContextConfig,
    Partial<Record<IgnoredKey, unknown>> {
  /** Names the resource and its endpoint. */
  connectionString?: string | PromiseLike<string>;
  /** The key of the resource, for apps without a connection string. */
  instrumentationKey?: string | PromiseLike<string>;
  /** The exact URL to post to, such as your own proxy. */
  userOverrideEndpointUrl?: string;
  /** If true, a key that is not a UUID gets no diagnostic. */
  disableInstrumentationKeyValidation?: boolean;
  /** A promised setting that has not arrived after this many milliseconds is reported. */
  initTimeOut?: number;
  /** This many items may wait for loading, a connection or consent. */
  initInMemoMaxSize?: number;

  /** Settings by plugin identifier. They win over the keys of the same name here. */
  extensionConfig?: { [identifier: string]: Loose };
  /** With `FeatureOptInMode.enable`, `zipPayload` is `enableGzip`, and `zipPayloadV2` that for Azure alone. */
  featureOptIn?: { [feature: string]: { mode?: number; [key: string]: unknown } };

  /** Describes the service that the telemetry comes from. See `createResource`. */
  resource?: IResource;
  /** The sampler, limits, processors and propagator of spans. */
  traceCfg?: ITraceCfg;
  /** In a browser, keep the active span to synchronous code: queue no markers and hook no timers. */
  disableAsyncContext?: boolean;
  /** These are told when a span is misused. */
  errorHandlers?: {
    attribError?: (message: string, key: string, value: unknown) => void;
    spanError?: (message: string, spanName: string) => void;
    [other: string]: unknown;
  };

  /** Only `granted`, or leaving the key out, lets telemetry go. `null` and `undefined` count as `pending`. */
  consent?: Consent;
  /** True, false or one of `UrlRedactionOptions`. */
  redactUrls?: boolean | number;
  /** The names of further URL parameters whose values are hidden. */
  redactQueryParams?: string[];
  /** The share of users whose telemetry is kept. It is 100 by default. */
  samplingPercentage?: number;
  /** Keep exceptions, failed requests and error messages even when their user is sampled out. */
  samplingKeepsErrors?: boolean;
  /** Drop exceptions whose `Type: message` contains one of these texts or matches one of these patterns. */
  ignoreErrors?: (string | RegExp)[];
  /** Exceptions beyond this many are dropped. Any one error may use a tenth of it. */
  maxErrorsPerMinute?: number;

  /** The `LoggingSeverity` up to which diagnostics are printed. */
  loggingLevelConsole?: number;
  /** The `LoggingSeverity` up to which diagnostics are sent as traces. */
  loggingLevelTelemetry?: number;
  /** This many distinct messages are reported for each page view. */
  maxMessageLimit?: number;
  /** The milliseconds that diagnostics wait before they are tracked as traces. */
  diagnosticLogInterval?: number;
  /** If true, warnings are printed, and faults are thrown to the caller. */
  enableDebug?: boolean;

  /** If true, the SDK measures what it costs, and tells `perfEvent` listeners. */
  enablePerfMgr?: boolean;
  /** If true, listeners get nested perf events too. */
  perfEvtsSendAll?: boolean;
}
