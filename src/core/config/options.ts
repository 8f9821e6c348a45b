import type { ITraceCfg } from '../../context/span-types.js';
import type { IDiagnosticLogger } from '../observers/types.js';
import type { ICustomProperties, IResource, Loose } from '../pipeline/item.js';

/** Whether telemetry is held in memory, sent or dropped. */
export type Consent = 'pending' | 'granted' | 'denied';

/** The settings of cookies, under `config.cookieCfg`. */
export interface ICookieMgrConfig {
  enabled?: boolean;
  domain?: string;
  path?: string;
  /** Cookies that are neither read nor written. */
  ignoreCookies?: string[];
  /** Cookies that are read but never written. */
  blockedCookies?: string[];
  getCookie?: (name: string) => string;
  setCookie?: (name: string, value: string) => void;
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
  disableTelemetry?: boolean;
  maxBatchInterval?: number;
  maxBatchSizeInBytes?: number;
  eventsLimitInMem?: number;
  /** The most bytes that a channel holds in memory. */
  bytesLimitInMem?: number;
  isRetryDisabled?: boolean;
  maxRetryCnt?: number;
  retryCodes?: number[];
  requestTimeoutMs?: number;
  enableSessionStorageBuffer?: boolean;
  isStorageUseDisabled?: boolean;
  bufferOverride?: IStorageBuffer | false;
  namePrefix?: string;
  /** Called before each request, for headers such as a token that is refreshed. */
  getHeaders?: () => Record<string, string> | PromiseLike<Record<string, string>>;
  credentials?: RequestCredentials;
  /** Compress requests. If the endpoint refuses that, they are sent plain. */
  enableGzip?: boolean;
  /** Lets `featureOptIn.zipPayloadV2` compress requests to an endpoint that is not Azure's. */
  enableCompressionForCustomEndpoint?: boolean;
  /** The `TransportType`s to prefer. */
  transports?: number | number[];
  /** The `TransportType`s to prefer when the page is hidden or left. */
  unloadTransports?: number | number[];
  isBeaconApiDisabled?: boolean;
  disableXhr?: boolean;
  onunloadDisableBeacon?: boolean;
  onunloadDisableFetch?: boolean;
  httpXHROverride?: IXHROverride;
  alwaysUseXhrOverride?: boolean;
  disableFlushOnBeforeUnload?: boolean;
  disableFlushOnUnload?: boolean;
  disablePageUnloadEvents?: string[];
  disablePageShowEvents?: string[];
}

/** The Application Insights channel. */
export interface ISenderConfig extends IDeliveryConfig {
  endpointUrl?: string | PromiseLike<string>;
  customHeaders?: { header: string; value: string }[];
  emitLineDelimitedJson?: boolean;
  convertUndefined?: unknown;
}

/** Automatic collection of fetch and XHR. */
export interface ICorrelationConfig {
  disableAjaxTracking?: boolean;
  disableFetchTracking?: boolean;
  maxAjaxCallsPerView?: number;
  excludeRequestFromAutoTrackingPatterns?: (string | RegExp)[];
  /** One of `DistributedTracingModes`. */
  distributedTracingMode?: number;
  disableCorrelationHeaders?: boolean;
  enableCorsCorrelation?: boolean;
  correlationHeaderDomains?: string[];
  correlationHeaderExcludedDomains?: string[];
  correlationHeaderExcludePatterns?: RegExp[];
  enableRequestHeaderTracking?: boolean;
  enableResponseHeaderTracking?: boolean;
  ignoreHeaders?: string[];
  enableAjaxErrorStatusText?: boolean;
  enableAjaxPerfTracking?: boolean;
  maxAjaxPerfLookupAttempts?: number;
  ajaxPerfLookupDelay?: number;
  /** Gives a name for a request, in place of its method and URL. `nameGraphQLRequest` is such a function. */
  nameRequest?: (request: IOutgoingRequest) => string | undefined;
  addRequestContext?: (context?: IRequestContext) => ICustomProperties | undefined;
  appId?: string;
  addIntEndpoints?: boolean;
}

/** Automatic collection of page views and errors. */
export interface IAnalyticsConfig {
  enableAutoRouteTracking?: boolean;
  /** Count a return through the back/forward cache as a page view. By default it does if the page has had a view. */
  enableBackForwardTracking?: boolean;
  autoTrackPageVisitTime?: boolean;
  overridePageViewDuration?: boolean;
  /** An `eRouteTraceStrategy`. */
  routeTraceStrategy?: number;
  disableExceptionTracking?: boolean;
  enableUnhandledPromiseRejectionTracking?: boolean;
  autoExceptionInstrumented?: boolean;
  autoUnhandledPromiseInstrumented?: boolean;
  expCfg?: { inclScripts?: boolean; expLog?: () => { logs: string[] } | undefined; maxLogs?: number };
}

/** Users, sessions and cookies. */
export interface IContextConfig {
  accountId?: string;
  sessionRenewalMs?: number;
  sessionExpirationMs?: number;
  sessionCookiePostfix?: string;
  userCookiePostfix?: string;
  idLength?: number;
  getNewId?: (idLength?: number) => string;
  sdkExtension?: string;
  /** An `eTraceHeadersMode`. */
  traceHdrMode?: number;
  disableCookiesUsage?: boolean;
  isCookieUseDisabled?: boolean;
  cookieDomain?: string;
  cookiePath?: string;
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
  connectionString?: string | PromiseLike<string>;
  instrumentationKey?: string | PromiseLike<string>;
  /** The exact URL to post to, such as your own proxy. */
  userOverrideEndpointUrl?: string;
  disableInstrumentationKeyValidation?: boolean;
  initTimeOut?: number;
  initInMemoMaxSize?: number;

  /** Settings by plugin identifier. They win over the keys of the same name here. */
  extensionConfig?: { [identifier: string]: Loose };
  /** With `FeatureOptInMode.enable`, `zipPayload` is `enableGzip`, and `zipPayloadV2` that for Azure alone. */
  featureOptIn?: { [feature: string]: { mode?: number; [key: string]: unknown } };

  resource?: IResource;
  traceCfg?: ITraceCfg;
  /** In a browser, keep the active span to synchronous code: queue no markers and hook no timers. */
  disableAsyncContext?: boolean;
  errorHandlers?: {
    attribError?: (message: string, key: string, value: unknown) => void;
    spanError?: (message: string, spanName: string) => void;
    [other: string]: unknown;
  };

  /** Only `granted`, or leaving the key out, lets telemetry go. `null` and `undefined` count as `pending`. */
  consent?: Consent;
  /** True, false or one of `UrlRedactionOptions`. */
  redactUrls?: boolean | number;
  redactQueryParams?: string[];
  samplingPercentage?: number;
  /** Keep exceptions, failed requests and error messages even when their user is sampled out. */
  samplingKeepsErrors?: boolean;
  /** Drop exceptions whose `Type: message` contains one of these texts or matches one of these patterns. */
  ignoreErrors?: (string | RegExp)[];
  maxErrorsPerMinute?: number;

  /** The `LoggingSeverity` up to which diagnostics are printed. */
  loggingLevelConsole?: number;
  /** The `LoggingSeverity` up to which diagnostics are sent as traces. */
  loggingLevelTelemetry?: number;
  maxMessageLimit?: number;
  diagnosticLogInterval?: number;
  enableDebug?: boolean;

  enablePerfMgr?: boolean;
  perfEvtsSendAll?: boolean;
}
