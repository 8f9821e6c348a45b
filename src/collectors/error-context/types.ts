import type { ITelemetryItem } from '../../core/pipeline/item.js';

/** One thing that happened before an error. */
export interface IBreadcrumb {
  /** Epoch milliseconds. */
  time: number;
  type: 'route' | 'request' | 'click' | 'console';
  /** The route's path, the request's name, the element's selector, or the message. */
  text: string;
  /** The status of a request. 0 if it had no reply. */
  status?: number;
}

/** The bounds of the items that wait for an error. */
export interface ILeadUpOptions {
  /** 100 by default. */
  maxItems?: number;
  /** Of the items as JSON. 200,000 by default. */
  maxBytes?: number;
  /** 60,000 by default. */
  maxAgeMs?: number;
  /** Which items count as errors. By default: exceptions, failed requests and spans, and error messages. */
  isError?: (item: ITelemetryItem) => boolean;
}

/** The options of `ErrorContextPlugin`. */
export interface IErrorContextOptions {
  /** False switches the lead-up off. */
  leadUp?: ILeadUpOptions | false;
  /** How many breadcrumbs an error carries. 20 by default, and 0 switches them off. */
  maxBreadcrumbs?: number;
  /** Sees each breadcrumb, and may change it. Returning false leaves it out. */
  filterBreadcrumb?: (breadcrumb: IBreadcrumb) => boolean | void;
  /** What becomes of errors from extensions and from scripts that are not the app's. `mark` by default. */
  foreignErrors?: 'mark' | 'drop';
  /** Where the app's scripts are, beside the page's own origin: the starts of URLs, or patterns. */
  appUrls?: (string | RegExp)[];
  /** Report scripts, styles and images that fail to load. */
  resourceErrors?: boolean;
  /** Report violations of the content security policy. */
  cspViolations?: boolean;
  /** The most reports of each of those two kinds in a minute. 10 by default. */
  maxReportsPerMinute?: number;
}
