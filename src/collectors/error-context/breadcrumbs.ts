import type { Needs } from '../../core/parts.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { hasDocument } from '../../platform/globals.js';
import { attempt, listen, type Stop } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';
import { shorten } from '../../platform/secrets.js';
import { isObject, toText } from '../../platform/values.js';
import { currentRoute } from '../routes/current-route.js';
import type { IBreadcrumb, IErrorContextOptions } from './types.js';

const MAX_TEXT_LENGTH = 200;

/** Application Insights cuts a property that is longer, which would leave broken JSON. */
const MAX_JSON_LENGTH = 8000;

/** A query may hold personal data under any name. */
const withoutQuery = (url: unknown): string => toText(url).replace(/\w+:\/\/[^/]*|\?.*|#(?!\/).*/g, '');

function selectorOf(element: Element): string {
  // In a form, `id` may be the field of that name.
  const id = element.getAttribute('id');
  return element.localName + (id ? '#' + id : ['', ...element.classList].slice(0, 3).join('.'));
}

/** The last things that happened in a page. */
export class Breadcrumbs {
  private trail: IBreadcrumb[] = [];
  private lastChange?: IBreadcrumb;

  constructor(
    private readonly parts: Needs<'diagnostics' | 'consent' | 'redaction'>,
    private readonly limit: number,
    private readonly filter: IErrorContextOptions['filterBreadcrumb'],
  ) {}

  /** Gives what stops it. */
  watch(): Stop[] {
    const { report } = this.parts.diagnostics;
    const onConsole = (args: unknown[]): void => {
      // Objects may hold anything, such as a form's values.
      const text = args
        .filter((arg) => !isObject(arg))
        .map(toText)
        .join(' ');
      if (!text.startsWith('Spanlight ')) this.add('console', text);
    };
    const onClick = (event: Event): void => {
      const elements = event.composedPath().filter((node) => node instanceof Element);
      this.add('click', elements.slice(0, 3).map(selectorOf).reverse().join(' > '));
    };
    const stops = ['warn', 'error'].map((level) => patchMethod(console, level, onConsole, report));
    if (hasDocument()) {
      stops.push(
        listen(globalThis, 'click', onClick, report, true),
        currentRoute(this.parts).listen(
          ({ url }) => (this.lastChange = this.add('route', withoutQuery(url))),
        ),
      );
    }
    return stops;
  }

  /** Learns from an item that has passed the app's initializers, so that what they removed stays removed. */
  note({ baseType, baseData }: ITelemetryItem): void {
    if (/^(Fetch|Ajax)$/.test(baseData?.type)) {
      this.add('request', withoutQuery(baseData!.name), baseData!.responseCode);
    } else if (baseType === 'PageviewData') {
      // The view takes the place of the crumb that the change of address left.
      const { lastChange } = this;
      this.lastChange = undefined;
      this.trail = this.trail.filter((crumb) => crumb !== lastChange);
      this.add('route', withoutQuery(baseData?.uri), undefined, lastChange?.time);
    }
  }

  /** Undefined if there are none. */
  toJson(): string | undefined {
    for (let crumbs = this.trail; crumbs.length; crumbs = crumbs.slice(1)) {
      const json = toText(crumbs);
      if (json.length <= MAX_JSON_LENGTH) return json;
    }
    return undefined;
  }

  clear(): void {
    this.trail = [];
  }

  private add(type: IBreadcrumb['type'], text: string, status?: number, time = Date.now()): IBreadcrumb {
    const { diagnostics, consent, redaction } = this.parts;
    const crumb = { time, type, text: shorten(text, MAX_TEXT_LENGTH, redaction.redact), status };
    // A filter that throws has not said that the crumb is safe.
    if (
      text &&
      !consent.isDenied &&
      attempt(diagnostics.reportCallback, () => this.filter?.(crumb) !== false)
    )
      this.trail = [...this.trail, crumb].sort((one, other) => one.time - other.time).slice(-this.limit);
    return crumb;
  }
}
