import { ROW_HEIGHT } from './list.js';

/** Sizes are in pixels, because the host page decides what a `rem` is. */
export const STYLES = `
.workbench, .launcher {
  color-scheme: light dark;
  --ground: #fff; --raised: #f6f7f9; --line: #e1e4ea; --text: #1b2130; --muted: #5f6879;
  --accent: #4f46e5; --chosen: #ecebfe; --good: #13773a; --warn: #9a5b00; --bad: #c9262d;
  --teal: #0b7c86; --pink: #b02c86;
  --mono: 12px/18px ui-monospace, SFMono-Regular, Menlo, Consolas, 'Liberation Mono', monospace;
  font: 13px/18px system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif;
  font-variant-numeric: tabular-nums; color: var(--text); background: var(--ground);
}
@media (prefers-color-scheme: dark) {
  .workbench, .launcher {
    --ground: #14161c; --raised: #1c1f27; --line: #2c313d; --text: #e5e8ef; --muted: #98a1b3;
    --accent: #9d9bff; --chosen: #292a4d; --good: #5fd08a; --warn: #f0b34e; --bad: #ff8585;
    --teal: #4fcbd3; --pink: #f08fd0;
  }
}
* { box-sizing: border-box; scrollbar-width: thin; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
h2, h3, p, dl, dd, pre { margin: 0; }
button, input { font: inherit; color: inherit; background: var(--ground); border: 1px solid var(--line); border-radius: 6px; padding: 4px 10px; }
button { cursor: pointer; white-space: nowrap; }
button:hover { border-color: var(--muted); }
button.engaged { color: var(--warn); border-color: currentColor; }
button.link { font: var(--mono); color: var(--accent); background: none; border: 0; border-radius: 0; padding: 0; white-space: normal; text-align: left; overflow-wrap: anywhere; }
button.link:hover { text-decoration: underline; }
pre { font: var(--mono); white-space: pre-wrap; overflow-wrap: anywhere; background: var(--raised); border-radius: 6px; padding: 8px 10px; }

.span, .perf { color: var(--accent); }
.call, .metric, .vital { color: var(--teal); }
.pageview, .event { color: var(--pink); }
.muted, .log, .diagnostic, .queued { color: var(--muted); }
.good, .sent { color: var(--good); }
.warn, .retried, .unclaimed { color: var(--warn); }
.bad, .dropped { color: var(--bad); }

.workbench { height: 100%; display: flex; flex-direction: column; container-type: inline-size; }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 0 14px; padding: 0 12px; background: var(--raised); border-bottom: 1px solid var(--line); }
.brand { font-weight: 700; font-size: 14px; }
.brand::before { content: ''; display: inline-block; width: 16px; height: 13px; margin: 0 7px -1px 0;
  background: linear-gradient(var(--accent) 0 0) 0 0 / 16px 3px no-repeat, linear-gradient(var(--teal) 0 0) 3px 5px / 7px 3px no-repeat, linear-gradient(var(--pink) 0 0) 8px 10px / 8px 3px no-repeat; }
[role=tablist] { display: flex; overflow-x: auto; }
[role=tab] { border: 0; border-radius: 0; background: none; padding: 12px 9px; color: var(--muted); }
[role=tab]:hover, [role=tab][aria-selected=true] { color: var(--text); }
[role=tab][aria-selected=true] { box-shadow: inset 0 -2px var(--accent); }
.count { font-size: 11px; padding: 0 6px; border-radius: 9px; background: var(--line); color: var(--text); }
.count:empty { display: none; }
[role=tab] .count { margin-left: 6px; padding-block: 1px; }
.alarming .count { background: var(--bad); color: var(--ground); }
.tools { display: flex; flex: 1; justify-content: flex-end; gap: 6px; padding: 6px 0; }
.tools input { flex: 1; width: 80px; max-width: 300px; }
.statusbar { display: flex; justify-content: space-between; gap: 12px; padding: 3px 12px; font-size: 12px; color: var(--muted); background: var(--raised); border-top: 1px solid var(--line); }
.panel { flex: 1; min-height: 0; display: grid; grid-template: minmax(0, 1fr) / minmax(0, 1fr); }
.scroll { overflow: auto; overscroll-behavior: contain; min-width: 0; min-height: 0; }
.empty { display: grid; place-items: center; overflow: auto; padding: 20px; color: var(--muted); }
.empty > div { display: grid; gap: 10px; max-width: 860px; overflow-wrap: anywhere; }
.empty h2 { font-size: 16px; color: var(--text); }
.empty pre { color: var(--text); user-select: all; }

.split { display: grid; grid-template: minmax(0, 1fr) / minmax(0, 11fr) minmax(0, 9fr); }
.split.traces { grid-template-columns: minmax(250px, 3fr) minmax(0, 7fr); }
.split > :last-child { border-left: 1px solid var(--line); }
.list { overflow-anchor: none; }
.canvas { position: relative; }
.row, .axis { display: flex; align-items: center; gap: 8px; height: ${ROW_HEIGHT}px; padding: 0 12px; white-space: nowrap; }
.row { position: absolute; left: 0; right: 0; cursor: default; }
.row:hover { background: var(--raised); }
.row[aria-selected=true] { background: var(--chosen); }
.list:focus-visible { outline: 0; }
.list:focus-visible [aria-selected=true] { outline: 2px solid var(--accent); outline-offset: -2px; }
.clock, .figure { flex: none; font-size: 12px; color: var(--muted); }
.figure { min-width: 52px; text-align: right; }
.name { flex: 1; min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.reason { flex: 0 1 auto; max-width: 45%; color: var(--muted); text-align: right; }
.badge { flex: none; min-width: 62px; padding: 0 5px; border-radius: 4px; font-size: 11px; font-weight: 600; text-align: center; background: color-mix(in srgb, currentColor 11%, transparent); }
.row .fate { flex: none; width: 60px; font-size: 12px; text-align: right; }
.dot { flex: none; width: 7px; height: 7px; border-radius: 50%; background: currentColor; }

.trace { display: flex; flex-direction: column; min-width: 0; min-height: 0; }
.trace .details { flex: 1; }
.waterfall { display: flex; flex-direction: column; max-height: 60%; padding-bottom: 4px; border-bottom: 1px solid var(--line); }
.waterfall .name { flex: 0 0 34%; }
.waterfall .figure { width: 56px; }
.axis { flex: none; font-size: 11px; color: var(--muted); }
.scale { flex: 1; display: flex; justify-content: space-between; }
.lane { flex: 1; position: relative; height: 100%; border-right: 1px solid var(--line); background: linear-gradient(90deg, var(--line) 1px, transparent 0) 0 0 / 25% 100%; }
.lane > * { position: absolute; }
.bar { top: 8px; height: 12px; min-width: 2px; border-radius: 3px; background: currentColor; }
.point, .tick { top: 10px; width: 8px; height: 8px; margin-left: -4px; background: currentColor; rotate: 45deg; }
.tick { background: var(--ground); border: 1px solid var(--text); }

.details { padding: 12px 16px; }
.details h2 { display: flex; align-items: baseline; gap: 8px; margin-bottom: 10px; font-size: 14px; overflow-wrap: anywhere; }
h3, summary, th { font-size: 11px; font-weight: 600; letter-spacing: .04em; text-transform: uppercase; color: var(--muted); }
h3, summary { margin: 14px 0 4px; }
summary { cursor: pointer; }
dl { display: grid; grid-template-columns: minmax(80px, min(32%, 300px)) minmax(0, 1fr); gap: 2px 12px; overflow-wrap: anywhere; }
dt { color: var(--muted); }
dd { font: var(--mono); white-space: pre-wrap; }
.nested { margin: 6px 0; padding-left: 10px; border-left: 2px solid var(--line); }
.notice { margin-bottom: 10px; padding: 8px 10px; border-radius: 6px; color: var(--bad); background: color-mix(in srgb, currentColor 9%, transparent); overflow-wrap: anywhere; }

@container (max-width: 720px) {
  .split, .split.traces { grid-template: minmax(0, 1fr) minmax(0, 2fr) / minmax(0, 1fr); }
  .split > :last-child { border-left: 0; border-top: 1px solid var(--line); }
  .brand { display: none; }
}
@media (forced-colors: active) {
  .bar, .point, .dot { forced-color-adjust: none; }
  [aria-selected=true] { outline: 1px solid; outline-offset: -1px; }
}
`;
