import { KINDS } from '../model/entry.js';
import { connectionStringOf } from '../model/protocol.js';
import { adoptStyles, el } from '../view/dom.js';
import { errorsTab } from '../view/errors-tab.js';
import { plural } from '../view/format.js';
import { STYLES } from '../view/styles.js';
import { listTab } from '../view/tab.js';
import { tracesTab } from '../view/traces-tab.js';
import { Workbench } from '../view/workbench.js';
import { placeInAddress, showInAddress } from './address.js';
import { Feed } from './feed.js';
import { METRICS_STYLES, metricsTab } from './metrics-tab.js';

const feed = new Feed(() => workbench.invalidate());

function status(): string {
  if (feed.isLoading) return 'Loading…';
  return feed.isConnected
    ? `${plural(feed.length, 'item')} · collecting at ${location.origin}`
    : 'The collector has stopped. Start it again with "npx spanlight dev", and this page will carry on.';
}

const workbench: Workbench = new Workbench({
  tabs: (context) => [
    tracesTab(context),
    listTab('Logs', ['log', 'event'], 'Log messages and custom events appear here.', context),
    errorsTab(context),
    metricsTab(),
    {
      ...listTab('Rejected', ['rejected'], 'What fails validation appears here with the reason.', context),
      isAlarming: true,
    },
    listTab('All', KINDS, 'Everything appears here in order of arrival.', context),
  ],
  entries: () => feed.entries(),
  clear: () => feed.clear(),
  status,
  isLoading: () => feed.isLoading,
  onMove: showInAddress,
  welcome: () => [
    el('h2', '', 'Waiting for telemetry'),
    el('p', '', 'Give Spanlight, or any Application Insights SDK, this connection string:'),
    el('pre', '', connectionStringOf(location.origin)),
    el('p', '', 'Or give an OpenTelemetry exporter this endpoint, with an HTTP protocol:'),
    el('pre', '', location.origin),
    el('p', '', 'SDKs send in batches. Set maxBatchInterval: 500, or call flush(), to see items at once.'),
  ],
  report: reportError,
});

adoptStyles(document, `html, body { height: 100%; margin: 0; }${STYLES}${METRICS_STYLES}`);
document.body.append(workbench.element);
// Until something has the focus, keys go to the body.
document.addEventListener('keydown', (event) => event.target === document.body && workbench.onKey(event));
addEventListener('popstate', () => workbench.restore(placeInAddress()));
workbench.restore(placeInAddress());
void feed.follow();
