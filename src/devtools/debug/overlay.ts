import type { IAppInsightsCore } from '../../core/plugins/types.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { listen, type Report, type Stop } from '../../platform/guard.js';
import { KINDS } from '../model/entry.js';
import { adoptStyles, button, el } from '../view/dom.js';
import { errorsTab } from '../view/errors-tab.js';
import { STYLES } from '../view/styles.js';
import { listTab } from '../view/tab.js';
import { tracesTab } from '../view/traces-tab.js';
import { Workbench } from '../view/workbench.js';
import { configTab } from './config-tab.js';
import type { Journal } from './journal.js';
import { PERF_STYLES, perfTab } from './perf-tab.js';

const LONG_FRAME_MS = 50;

const OVERLAY_STYLES = `
:host { all: initial !important; }
.launcher, .dock { position: fixed; z-index: 2147483647; direction: ltr; }
.launcher { right: 16px; bottom: 16px; display: flex; align-items: center; gap: 8px; padding: 8px 14px; border-radius: 18px; box-shadow: 0 2px 10px #0003; }
.dock { inset: auto 0 0; height: clamp(280px, 44vh, 100vh); box-shadow: 0 -1px #8885, 0 -4px 20px #0002; }
.dock.tall { height: 88vh; }
.window { display: flex; gap: 6px; margin: 6px 0 6px auto; }
@container (max-width: 720px) { .window { gap: 4px; font-size: 12px; } .window button { padding-inline: 6px; } }
@media (max-width: 720px) { .dock { height: 64vh; } }
@container (min-width: 1000px) {
  .trace { flex-direction: row; }
  .waterfall { flex: 1.4; min-width: 0; max-height: none; border-bottom: 0; border-right: 1px solid var(--line); }
}
@media print { .launcher, .dock { display: none; } }
`;

/** Kept from the page's own listeners: its shortcuts, and its analytics. */
const PRIVATE_EVENTS = [
  'click',
  'dblclick',
  'contextmenu',
  'mousedown',
  'mouseup',
  'pointerdown',
  'pointerup',
  'keydown',
  'keyup',
  'keypress',
  'input',
];

function statusOf(core: IAppInsightsCore): string {
  const { tracked, sent, held, dropped } = core.getStats();
  const lost = Object.values(dropped).reduce((sum, count) => sum + count, 0);
  const figures = Object.entries({ tracked, sent, held, dropped: lost }).map(
    ([name, count]) => `${count.toLocaleString('en')} ${name}`,
  );
  if (core.config.consent === 'pending') figures.push('items are held, unseen, until consent is granted');
  return figures.join(' · ');
}

/** The panel and the button that opens it, in a shadow root of their own. While closed it draws nothing. */
export class Overlay {
  private readonly host = document.createElement('spanlight-debug');
  private readonly launcher = button('', () => this.toggle(true), 'launcher');
  private readonly dock = el('div', { class: 'dock', role: 'region', 'aria-label': 'Spanlight debug panel' });
  private readonly workbench: Workbench;
  private readonly stopWaiting?: Stop;

  constructor(core: IAppInsightsCore, journal: Journal, isOpen: boolean, report: Report) {
    const resize = button(
      'Expand',
      () => (resize.textContent = this.dock.classList.toggle('tall') ? 'Shrink' : 'Expand'),
    );
    this.workbench = new Workbench({
      tabs: (context) => [
        listTab(
          'Items',
          KINDS,
          'Each item appears here as it is tracked, with its fate. Try appInsights.trackEvent({ name: "hello" }).',
          context,
        ),
        tracesTab(context),
        errorsTab(context),
        {
          ...listTab('Diagnostics', ['diagnostic'], 'The SDK has met no problems.', context),
          isAlarming: true,
        },
        perfTab(context),
        configTab(() => core.config),
      ],
      entries: () => journal.entries(),
      clear: () => journal.clear(),
      status: () => statusOf(core),
      extra: el(
        'div',
        'window',
        resize,
        button('Close', () => this.toggle(false)),
      ),
      report,
    });
    this.launcher.append(el('span', 'brand', 'Spanlight'));
    this.dock.append(this.workbench.element);
    this.dock.addEventListener('keydown', (event) => {
      // In a search field with text, Escape clears the text.
      if (event.key === 'Escape' && !(event.target as HTMLInputElement).value) this.toggle(false);
    });

    const root = this.host.attachShadow({ mode: 'open' });
    adoptStyles(root, STYLES + PERF_STYLES + OVERLAY_STYLES);
    root.append(this.launcher, this.dock);
    for (const type of PRIVATE_EVENTS) root.addEventListener(type, (event) => event.stopPropagation());
    this.setOpen(isOpen);

    // Beside the body, it is safe from the app's rendering, and from a transform that would move what is fixed.
    const attach = (): void => document.documentElement.append(this.host);
    if (document.readyState === 'loading')
      this.stopWaiting = listen(document, 'DOMContentLoaded', attach, report);
    else attach();
  }

  /** Whether an item that is being tracked is about the panel, not about the page. */
  hasCaused({ baseData, data }: ITelemetryItem): boolean {
    // Click tracking listens in the capture phase, where the panel cannot stop its events.
    if (window.event?.target === this.host) return true;
    // The span of a click ends after the event.
    if (baseData?.properties?.target_element === this.host.localName) return true;
    if (baseData?.name !== 'browser.long_animation_frame' || !data) return false;
    // Showing a frame that drawing made long would make the next. One that the app made long still counts.
    const { began, duration } = this.workbench.lastDraw;
    const holdsDraw = data.startTime <= Math.ceil(began) && began <= data.startTime + data.duration;
    return holdsDraw && !(data['script.duration'] > duration + LONG_FRAME_MS);
  }

  invalidate(): void {
    if (!this.dock.hidden) this.workbench.invalidate();
  }

  remove(): void {
    this.stopWaiting?.();
    this.workbench.stop();
    this.host.remove();
  }

  private setOpen(isOpen: boolean): void {
    this.dock.hidden = !isOpen;
    this.launcher.hidden = isOpen;
    if (isOpen) this.workbench.draw();
    else this.workbench.stop();
  }

  private toggle(isOpen: boolean): void {
    this.setOpen(isOpen);
    (isOpen ? this.workbench : this.launcher).focus();
  }
}
