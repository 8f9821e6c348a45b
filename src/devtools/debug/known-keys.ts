import type { IConfiguration } from '../../core/config/types.js';

// One text, not a list: the build keeps the name of any internal property that occurs as a string.
const KEY_LINES = `accountId
addIntEndpoints
addRequestContext
ajaxPerfLookupDelay
alwaysUseXhrOverride
appId
autoExceptionInstrumented
autoTrackPageVisitTime
autoUnhandledPromiseInstrumented
bufferOverride
bytesLimitInMem
channels
connectionString
consent
convertUndefined
cookieCfg
cookieDomain
cookiePath
correlationHeaderDomains
correlationHeaderExcludePatterns
correlationHeaderExcludedDomains
corsPolicy
createPerfMgr
credentials
customHeaders
diagnosticLogInterval
disableAjaxTracking
disableAsyncContext
disableCookiesUsage
disableCorrelationHeaders
disableDataLossAnalysis
disableDbgExt
disableExceptionTracking
disableFetchTracking
disableFlushOnBeforeUnload
disableFlushOnUnload
disableIkeyDeprecationMessage
disableInstrumentationKeyValidation
disablePageShowEvents
disablePageUnloadEvents
disableSendBeaconSplit
disableTelemetry
disableUserInitMessage
disableXhr
distributedTracingMode
emitLineDelimitedJson
enableAjaxErrorStatusText
enableAjaxPerfTracking
enableAutoRouteTracking
enableBackForwardTracking
enableCompressionForCustomEndpoint
enableCorsCorrelation
enableDebug
enableGzip
enablePerfMgr
enableRequestHeaderTracking
enableResponseHeaderTracking
enableSendPromise
enableSessionStorageBuffer
enableUnhandledPromiseRejectionTracking
enableWParam
endpointUrl
errorHandlers
eventsLimitInMem
excludeRequestFromAutoTrackingPatterns
expCfg
extensionConfig
extensions
featureOptIn
getHeaders
getNewId
httpXHROverride
idLength
ignoreErrors
ignoreHeaders
initInMemoMaxSize
initTimeOut
instrumentationKey
instrumentations
isBeaconApiDisabled
isBrowserLinkTrackingEnabled
isCookieUseDisabled
isRetryDisabled
isStorageUseDisabled
loggingLevelConsole
loggingLevelTelemetry
maxAjaxCallsPerView
maxAjaxPerfLookupAttempts
maxBatchInterval
maxBatchSizeInBytes
maxErrorsPerMinute
maxMessageLimit
maxRetryCnt
namePrefix
nameRequest
onunloadDisableBeacon
onunloadDisableFetch
overridePageViewDuration
perfEvtsSendAll
redactQueryParams
redactUrls
requestTimeoutMs
resource
retryCodes
routeTraceStrategy
samplingKeepsErrors
samplingPercentage
sdkExtension
sdkStats
sessionCookiePostfix
sessionExpirationMs
sessionRenewalMs
storagePrefix
throttleMgrCfg
traceCfg
traceHdrMode
transports
unloadTransports
url
userCookiePostfix
userOverrideEndpointUrl`;

type Lines<Text, Found = never> = Text extends `${infer Line}\n${infer Rest}`
  ? Lines<Rest, Found | Line>
  : Found | Text;
type Listed = Lines<typeof KEY_LINES>;
type Mismatch = Exclude<keyof IConfiguration, Listed> | Exclude<Listed, keyof IConfiguration>;
type IfNone<Keys extends never, Result> = Keys | Result;

/** The keys of `IConfiguration`. If the compiler names a key here, add it to the lines above, or remove it. */
export const KNOWN_KEYS: IfNone<Mismatch, string[]> = /* @__PURE__ */ KEY_LINES.split('\n');
