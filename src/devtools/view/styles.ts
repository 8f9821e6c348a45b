import { ROW_HEIGHT } from './list.js';

/** Sizes are in pixels, because the host page decides what a `rem` is. */
export const STYLES = `
.workbench, .launcher {
  color-scheme: light dark;
  --ground: #fff; --raised: #f6f7f9; --line: #e1e4ea; --text: #1b2130; --muted: #5f6879;
  --accent: #4f46e5; --chosen: #ecebfe; --good: #13773a; --warn: #9a5b00; --bad: #c9262d;
  --teal: #0b7c86; --pink: #b02c86; --blue: #1668c7;
  --mono: 12px/18px ui-monospace, SFMono-Regular, Menlo, Consolas, 'Liberation Mono', monospace;
  font: 13px/18px system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif;
  font-variant-numeric: tabular-nums; color: var(--text); background: var(--ground);
}
@media (prefers-color-scheme: dark) {
  .workbench, .launcher {
    --ground: #14161c; --raised: #1c1f27; --line: #2c313d; --text: #e5e8ef; --muted: #98a1b3;
    --accent: #9d9bff; --chosen: #292a4d; --good: #5fd08a; --warn: #f0b34e; --bad: #ff8585;
    --teal: #4fcbd3; --pink: #f08fd0; --blue: #6db3ff;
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
.tone0 { color: var(--accent); } .tone1 { color: var(--teal); } .tone2 { color: var(--warn); }
.tone3 { color: var(--pink); } .tone4 { color: var(--good); } .tone5 { color: var(--blue); }

.workbench { height: 100%; display: flex; flex-direction: column; container-type: inline-size; outline: 0; }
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
.split.errors { grid-template-columns: minmax(0, 9fr) minmax(0, 11fr); }
.column { display: flex; flex-direction: column; min-width: 0; min-height: 0; }
.column > .scroll { flex: 1; }
.strip { flex: none; display: flex; align-items: center; gap: 2px; padding: 2px 12px; min-height: 29px; font-size: 12px; white-space: nowrap; color: var(--muted); border-bottom: 1px solid var(--line); }
.strip button { padding: 2px 6px; border-color: transparent; background: none; color: var(--accent); }
.strip button:hover { border-color: var(--line); }
.strip [aria-pressed=true] { color: var(--text); font-weight: 600; }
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
.badge.tally { min-width: 40px; }
.row .fate { flex: none; width: 60px; font-size: 12px; text-align: right; }
.dot { flex: none; width: 7px; height: 7px; border-radius: 50%; background: currentColor; }

.trace { display: flex; flex-direction: column; min-width: 0; min-height: 0; }
.trace .details { flex: 1; }
.waterfall { display: flex; flex-direction: column; max-height: 60%; border-bottom: 1px solid var(--line); }
.waterfall .strip { order: -1; }
.tree, .axis .name { flex: 0 0 34%; min-width: 0; }
.tree { display: flex; align-items: center; gap: 2px; overflow: hidden; }
.caret { flex: none; width: 18px; line-height: ${ROW_HEIGHT}px; text-align: center; color: var(--muted); }
.caret:not(:empty) { cursor: pointer; }
.service { flex: 0 0 11%; min-width: 0; overflow: hidden; text-overflow: ellipsis; font-size: 11px; }
.row .service { font-weight: 600; }
.waterfall .figure { width: 56px; }
.axis { flex: none; font-size: 11px; color: var(--muted); }
.scale { flex: 1; display: flex; justify-content: space-between; }
.lane { flex: 1; position: relative; height: 100%; border-right: 1px solid var(--line); background: linear-gradient(90deg, var(--line) 1px, transparent 0) 0 0 / 25% 100%; }
.lane > * { position: absolute; }
.bar { top: 8px; height: 12px; min-width: 2px; border-radius: 3px; background: currentColor; }
.bar.failed { outline: 2px solid var(--bad); outline-offset: 1px; }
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
.notice.warn { color: var(--warn); } .notice.muted { color: var(--muted); }
.action { color: var(--accent); margin-bottom: 4px; }
.stack-line { padding: 2px 0; font: var(--mono); overflow-wrap: anywhere; }
.stack-line .stack-line { padding-left: 14px; }
.stack-line summary { margin: 0; font: inherit; letter-spacing: 0; text-transform: none; color: inherit; }
.code { display: grid; margin: 4px 0; padding: 6px 0; white-space: pre; overflow-x: auto; }
.code > * { padding-right: 10px; }
.code .muted { display: inline-block; width: 48px; padding-right: 12px; text-align: right; user-select: none; }
.thrown-here { background: color-mix(in srgb, var(--bad) 16%, transparent); }
.timeline { margin: 0; padding: 0; }
.timeline li { display: flex; align-items: baseline; gap: 8px; padding: 3px 0; background: linear-gradient(var(--line) 0 0) 71px 0 / 1px 100% no-repeat; }
.timeline .figure { width: 60px; overflow: hidden; white-space: nowrap; }
.what { min-width: 0; font: var(--mono); color: var(--text); overflow-wrap: anywhere; }

@container (max-width: 720px) {
  .toolbar { gap: 0 4px; padding-inline: 6px; }
  [role=tablist] { flex: 1 0 100%; min-width: 0; }
  [role=tab] { flex: auto; padding: 10px 4px; font-size: 12px; }
  [role=tab] .count { margin-left: 3px; padding-inline: 4px; }
  .tools { min-width: 0; gap: 4px; font-size: 12px; }
  .tools button, .tools input { padding-inline: 6px; }
  .tree, .axis .name { flex-basis: 40%; }
  dl { grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); }
  .tools input { width: 40px; max-width: none; }
  .waterfall .row, .axis { gap: 5px; padding-inline: 6px; }
  .scale > :nth-child(2) { display: none; }
  .split, .split.traces, .split.errors { grid-template: fit-content(30%) minmax(0, 1fr) / minmax(0, 1fr); }
  .split > :last-child { border-left: 0; border-top: 1px solid var(--line); }
  .brand { display: none; }
}
@media (forced-colors: active) {
  .bar, .point, .dot { forced-color-adjust: none; }
  [aria-selected=true] { outline: 1px solid; outline-offset: -1px; }
}
`;
