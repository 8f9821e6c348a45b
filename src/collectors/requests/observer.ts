/** Header values by lower-case name. */
export type HeaderValues = Record<string, string | undefined>;

/** The objects that the app made its request with. @wire */
export interface RequestSource {
  xhr?: XMLHttpRequest;
  input?: Request | string;
  init?: RequestInit;
}

/** @local */
export interface RequestStart {
  type: 'Fetch' | 'Ajax';
  /** This and the URL are as the app passed them. */
  method: unknown;
  url: string;
  headers: HeaderValues;
  body?: unknown;
  source: RequestSource;
  /** A `performance.now()` reading, if it did not begin just now. */
  began?: number;
  /** The reading at which an XHR was opened. */
  opened?: number;
}

/** @local */
export interface RequestEnd {
  /** 0 if there was no answer. */
  status: number;
  response?: Response;
  /** An XHR's response headers, which are gone once it is opened again. */
  headerLines?: string;
  /** The app, or leaving the page, ended it. That is no failure, unless it was for a timeout. */
  aborted?: boolean;
  /** What tells why there was no answer: an error, a signal's reason, or an event's name. */
  causes?: unknown[];
  /** If it had no answer this long after it was opened, it timed out. */
  timeoutMs?: number;
  /** A `performance.now()` reading, if it did not end just now. */
  ended?: number;
}

/** @local */
export interface TrackedRequest {
  /** To be added to the request. None of them is among the app's own. */
  headers: Record<string, string>;
  /** Never throws, and only its first call counts. No `end` means that the request was never made. */
  finish(end?: RequestEnd): void;
}

/** Hears of a request that is about to be sent. Undefined leaves it alone. */
export type BeginRequest = (start: RequestStart) => TrackedRequest | undefined;

/**
 * All that `observeFetch` and `observeXhr` know of their user. It is called where the app makes a request, which
 * for an XHR is `open`, and so can note the active span. What it gives is called when the request is sent.
 */
export type RequestObserver = () => BeginRequest;
