/** The trace of the page, or a span's place in a trace. @wire */
export interface Ids {
  traceId: string;
  spanId: string;
}

/** A trace of the page. Only that of its load may have a `spanId`, which is the server's. @wire */
export interface PageTrace extends Partial<Ids> {
  traceId: string;
  /** A path and a hash, or a router's name for the route. */
  pageName: string;
}

/**
 * One thing that happened before the SDK arrived. `docs/stored-format.md` fixes this shape.
 *
 * @wire
 */
export interface Happening {
  /** A method of the instance or of a span, or else `span`, `request`, `response`, `uncaught`, `uncaughtRejection`, `route` or `leave`. */
  type: string;
  args: unknown[];
  /** Epoch milliseconds. */
  time: number;
  /** `performance.now()`, which is finer. */
  reading?: number;
  url: string;
  title: string;
  page: PageTrace;
  /** The active span. */
  parent?: Ids;
  /** The span or the request that it is about. */
  id?: string;
  /** Objects that only this page can use. They are never stored. */
  live?: unknown;
}

/** What comes before the name of a page that was left early, in `sessionStorage`. */
export const STORAGE_PREFIX = 'spanlight:3:';

export const SPAN_METHODS =
  'setAttribute setAttributes addEvent addLink addLinks setStatus updateName recordException fail end'.split(
    ' ',
  );
