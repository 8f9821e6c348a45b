/** How serious a message or an exception is. */
export enum SeverityLevel {
  Verbose,
  Information,
  Warning,
  Error,
  Critical,
}

/** The levels of `loggingLevelConsole` and `loggingLevelTelemetry`. Each includes those before it. */
export const LoggingSeverity = { DISABLED: 0, CRITICAL: 1, WARNING: 2, DEBUG: 3 } as const;
export type LoggingSeverity = number;

/** Which correlation headers requests carry. The `_TRACE` modes add `tracestate`. */
export const DistributedTracingModes = {
  AI: 0,
  AI_AND_W3C: 1,
  W3C: 2,
  AI_AND_W3C_TRACE: 17,
  W3C_TRACE: 18,
} as const;
export type DistributedTracingModes = number;

/** The values of an item's `persistence` in the Application Insights SDK. */
export const EventPersistence = { Normal: 1, Critical: 2 } as const;
export type EventPersistence = number;

/** Why an item was not delivered. */
export const EventsDiscardedReason = {
  Unknown: 0,
  NonRetryableStatus: 1,
  InvalidEvent: 2,
  SizeLimitExceeded: 3,
  KillSwitch: 4,
  QueueFull: 5,
  BeaconSendFailure: 6,
  RetriesExhausted: 20,
  Expired: 21,
  ConsentDenied: 22,
  RateLimited: 23,
  Filtered: 24,
  SampledOut: 25,
  Unloaded: 26,
} as const;
export type EventsDiscardedReason = number;
export type DiscardReasonName = keyof typeof EventsDiscardedReason;

export const SendRequestReason = { NormalSchedule: 1, Unload: 2, SdkUnload: 6, MaxBatchSize: 10 } as const;

export const TelemetryUnloadReason = {
  ManualTeardown: 0,
  PluginUnload: 1,
  PluginReplace: 2,
  SdkUnload: 50,
} as const;

export const TelemetryUpdateReason = { ConfigurationChanged: 1, PluginAdded: 16, PluginRemoved: 32 } as const;

/** The `type` of a `browser.page_view` event: a document's load, or a route within it. */
export const PageViewType = { Physical: 0, Virtual: 1 } as const;

/** What `activeStatus()` gives. */
export const ActiveStatus = { None: 0, Inactive: 1, Active: 2, Pending: 3 } as const;

/** The values of `transports` and `unloadTransports`. */
export const TransportType = { Xhr: 1, Fetch: 2, Beacon: 3 } as const;
export type TransportType = number;

/** The values of `redactUrls`, beside true and false. */
export const UrlRedactionOptions = {
  true: 1,
  false: 2,
  /** Credentials, the built-in parameters and those of `redactQueryParams`. This is the default. */
  appendToDefault: 3,
  /** Credentials, and only the parameters of `redactQueryParams`. */
  replaceDefault: 4,
  usernamePasswordOnly: 5,
  queryParamsOnly: 6,
} as const;
export type UrlRedactionOptions = number;

/** The `mode` of an entry in `featureOptIn`. */
export const FeatureOptInMode = { none: 1, disable: 2, enable: 3 } as const;
export type FeatureOptInMode = number;

/** The bits of `traceHdrMode`: what a page reads of the trace that its server began. */
export const eTraceHeadersMode = { None: 0, TraceParent: 1, TraceState: 2, All: 3 } as const;
export type eTraceHeadersMode = number;

/** The values of `routeTraceStrategy`. Under `Page`, a route's context points to the one before it. */
export const eRouteTraceStrategy = { Server: 0, Page: 1 } as const;
export type eRouteTraceStrategy = number;

/** The stable codes of Spanlight's own diagnostics. The message names the cause. */
export const DiagnosticCode = {
  /** A call into the SDK failed unexpectedly. */
  CallFailed: 201,
  /** One of the app's callbacks threw. */
  CallbackFailed: 202,
  PluginFailed: 203,
  InvalidArgument: 204,
  InvalidConfig: 205,
  LimitReached: 206,
  SendFailed: 207,
  StorageFailed: 208,
} as const;
export type DiagnosticCode = (typeof DiagnosticCode)[keyof typeof DiagnosticCode];
