import { groupBy } from '../../platform/group-by.js';
import { plainToText } from '../../platform/values.js';
import type { Entry } from '../model/entry.js';
import { nameCell } from '../view/cells.js';
import { type Child, el, region, showIfChanged, styled, svg } from '../view/dom.js';
import { formatMeasurement, percent, plural } from '../view/format.js';
import type { Tab } from '../view/tab.js';

const MAX_CARDS = 60;
const MAX_POINTS = 200;
const MAX_BUCKETS = 160;

/** One for each colour that the styles define. */
const MAX_SERIES = 6;

/** Where each web vital stops being good, and where it becomes poor, as web.dev defines them. */
const VITAL_LIMITS = new Map([
  ['LCP', [2500, 4000]],
  ['INP', [200, 500]],
  ['CLS', [0.1, 0.25]],
  ['FCP', [1800, 3000]],
  ['TTFB', [800, 1800]],
]);

const valueOf = ({ metric }: Entry): number => metric!.value;

const chart = (label: string, ...shapes: SVGElement[]): SVGElement =>
  svg(
    'svg',
    { viewBox: '0 0 100 100', preserveAspectRatio: 'none', role: 'img', 'aria-label': label },
    ...shapes,
  );

function lineChart(points: Entry[], lines: Entry[][]): SVGElement {
  const low = Math.min(0, ...points.map(valueOf));
  const high = Math.max(0, ...points.map(valueOf));
  const period = points.at(-1)!.time - points[0].time;
  const place = (point: Entry): string => {
    const x = period ? (point.time - points[0].time) / period : (points.indexOf(point) + 1) / points.length;
    return `${(x * 100).toFixed(1)} ${(100 - ((valueOf(point) - low) / (high - low || 1)) * 100).toFixed(1)}`;
  };
  const shapes = lines.flatMap((line, index) => [
    svg('path', { class: `line tone${index}`, d: `M${line.map(place).join('L')}` }),
    svg('path', { class: `line end tone${index}`, d: `M${place(line.at(-1)!)}h0` }),
  ]);
  return chart('Values over time', ...shapes);
}

function bucketChart(buckets: number[]): SVGElement {
  const most = Math.max(1, ...buckets);
  const width = 100 / buckets.length;
  const bars = buckets.map((count, index) => {
    const height = (Math.max(count, 0) / most) * 100;
    return svg('rect', { class: 'span', x: index * width, y: 100 - height, width: width * 0.85, height });
  });
  return chart('Counts by bucket', ...bars);
}

/** Three equal bands, for good, needs improvement and poor, with a needle at the value. */
function vitalScale(value: number, [good, poor]: number[]): HTMLElement {
  const band = value <= good ? value / good : 1 + Math.min((value - good) / (poor - good), 2);
  const needle = styled(el('i'), { left: percent(Math.max(band, 0) / 3) });
  return el('div', 'bands', el('span', 'good'), el('span', 'warn'), el('span', 'bad'), needle);
}

function vitalBody(points: Entry[]): Child[] {
  const { name, metric } = points.at(-1)!;
  const limits = VITAL_LIMITS.get(name);
  const tone = metric!.rating === 'good' ? 'good' : metric!.rating === 'poor' ? 'bad' : 'warn';
  return [
    el('p', 'value', formatMeasurement(metric!), el('small', tone, metric!.rating?.replace('-', ' '))),
    limits && vitalScale(metric!.value, limits),
    points.length > 1 && lineChart(points, [points]),
    limits && el('p', 'muted', `Good up to ${formatMeasurement({ ...metric!, value: limits[0] })}`),
  ];
}

/** Names a point's set of attributes. The numbers of an envelope are further measurements, not dimensions. */
function seriesOf({ attributes = {}, type }: Entry): string {
  return Object.entries(attributes)
    .filter(([, value]) => type ?? typeof value !== 'number')
    .map(([key, value]) => `${key}=${plainToText(value)}`)
    .sort()
    .join(' ');
}

const latestOf = (entries: Entry[]): Entry[] => entries.slice(-MAX_POINTS).sort((a, b) => a.time - b.time);

function metricBody(entries: Entry[]): Child[] {
  const series = [...groupBy(entries, seriesOf)];
  const lines = series.slice(0, MAX_SERIES).map(([, line]) => latestOf(line));
  const points = lines.flat().sort((a, b) => a.time - b.time);
  const metric = points.at(-1)!.metric!;
  const format = (value: number): string => formatMeasurement({ ...metric, value });
  const isSingle = series.length === 1;
  const legend = lines.map((line, index) =>
    el(
      'p',
      'legend',
      el('span', `dot tone${index}`),
      nameCell(series[index][0] || 'No attributes'),
      format(valueOf(line.at(-1)!)),
    ),
  );
  const least = Math.min(...points.map((point) => point.metric!.min ?? valueOf(point)));
  const most = Math.max(...points.map((point) => point.metric!.max ?? valueOf(point)));
  return [
    el(
      'p',
      'value',
      isSingle ? format(metric.value) : String(series.length),
      el('small', 'muted', !isSingle ? 'series' : metric.count! > 1 ? `mean of ${metric.count}` : 'latest'),
    ),
    metric.buckets && isSingle ? bucketChart(metric.buckets.slice(0, MAX_BUCKETS)) : lineChart(points, lines),
    ...(isSingle ? [] : legend),
    series.length > MAX_SERIES &&
      el('p', 'muted', `Search for key=value to see the other ${series.length - MAX_SERIES}.`),
    el(
      'p',
      'muted',
      plural(points.length, 'point'),
      least < most && ` · ${format(least)} to ${format(most)}`,
    ),
  ];
}

function card(entries: Entry[]): HTMLElement {
  const { kind, name, service } = entries[0];
  const heading = el('h2', '', nameCell(name), service && nameCell(service, 'reason'));
  return el(
    'article',
    'card',
    heading,
    ...(kind === 'vital' ? vitalBody(latestOf(entries)) : metricBody(entries)),
  );
}

function cards(title: string, metrics: Entry[][]): HTMLElement[] {
  if (!metrics.length) return [];
  const note =
    metrics.length > MAX_CARDS && `: the first ${MAX_CARDS} of ${metrics.length}. Search for the others`;
  return [el('h3', '', title, note), el('div', 'cards', ...metrics.slice(0, MAX_CARDS).map(card))];
}

/** A small chart for each web vital and each metric. */
export function metricsTab(): Tab<Entry[]> {
  const element = region('Charts', 'charts');
  return {
    name: 'Metrics',
    hint: 'Metrics appear here as charts. For web vitals, add the BrowserEventsPlugin of spanlight/browser-events.',
    element,
    rowsOf(entries, matches) {
      const points = entries.filter((entry) => entry.metric && matches(entry));
      const groups = groupBy(points, ({ name, kind, service }) => `${name}\n${kind}\n${service}`);
      return [...groups.keys()].sort().map((key) => groups.get(key)!);
    },
    show(metrics) {
      const ofKind = (kind: string): Entry[][] => metrics.filter(([first]) => first.kind === kind);
      showIfChanged(element, ...cards('Web vitals', ofKind('vital')), ...cards('Metrics', ofKind('metric')));
    },
  };
}

export const METRICS_STYLES = `
.charts { padding: 0 16px 16px; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(220px, 1fr)); gap: 12px; margin-top: 8px; }
.card { display: flex; flex-direction: column; gap: 8px; padding: 12px 14px; border: 1px solid var(--line); border-radius: 8px; font-size: 12px; }
.card h2, .legend { display: flex; align-items: center; gap: 6px; font-size: inherit; }
.card h2 .name { flex: 1 1 auto; font-size: 13px; }
.card h2 .reason { font-size: 12px; font-weight: 400; flex-shrink: 9; }
.card > :last-child { margin-top: auto; }
.value { font-size: 22px; line-height: 26px; font-weight: 600; overflow-wrap: anywhere; }
.value small { margin-left: 8px; font-size: 12px; font-weight: 400; }
.card svg { width: 100%; height: 52px; overflow: visible; fill: currentColor; border-bottom: 1px solid var(--line); }
.line { fill: none; stroke: currentColor; stroke-width: 1.5; stroke-linecap: round; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.line.end { stroke-width: 6; }
.bands { position: relative; display: flex; gap: 2px; margin: 4px 0; }
.bands span { flex: 1; height: 6px; border-radius: 3px; background: currentColor; opacity: .6; }
.bands i { position: absolute; top: -4px; width: 3px; height: 14px; border-radius: 2px; background: var(--text); }
`;
