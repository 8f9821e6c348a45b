import { ApplicationInsights, SeverityLevel } from 'spanlight';
import { BrowserEventsPlugin } from 'spanlight/browser-events';
import { DebugPlugin } from 'spanlight/debug';
import { ErrorContextPlugin } from 'spanlight/error-context';

const appInsights = new ApplicationInsights({
  config: {
    connectionString: `InstrumentationKey=00000000-0000-4000-8000-000000000000;IngestionEndpoint=${location.origin}`,
    resource: { attributes: { 'service.name': 'lantern-shop' } },
    // The default of 15 seconds suits production. Here you want to see each item at once.
    maxBatchInterval: 300,
    // An outage lasts for as long as you like, and its retries come every second.
    maxRetryCnt: 1000,
    enablePerfMgr: true,
    excludeRequestFromAutoTrackingPatterns: [/\/outage$/],
    extensions: [
      new DebugPlugin(),
      new ErrorContextPlugin(),
      // This adds web vitals and clicks. Its other events would crowd out the shop's own.
      new BrowserEventsPlugin({
        pageView: false,
        pageNavigationTiming: false,
        resourceTiming: false,
        longAnimationFrame: false,
      }),
    ],
  },
});
appInsights.loadAppInsights();
appInsights.trackPageView();
// For trying things in the console.
window.appInsights = appInsights;

const cart = [{ product: 'Candles', price: 9 }];
const total = () => cart.reduce((sum, { price }) => sum + price, 0);
const say = (message) => (document.querySelector('output').textContent = message);

async function post(path) {
  const response = await fetch(path, { method: 'POST' });
  if (!response.ok) throw new Error(`${path} answered ${response.status}`);
  return response.json();
}

async function pay(card) {
  try {
    await post(`/api/payment?card=${card}`);
  } catch (cause) {
    throw new Error('The card was declined', { cause });
  }
}

function checkOut(customer, card = 'valid') {
  const attributes = { customer, 'cart.items': cart.length, 'cart.total': total() };
  return appInsights.startActiveSpan(`checkout for ${customer}`, { attributes }, async (span) => {
    await appInsights.startActiveSpan('prepare order', { attributes: { customer } }, () =>
      Promise.all([post('/api/stock'), post('/api/shipping')]),
    );
    span.addEvent('stock reserved', { warehouse: 'north' });
    await appInsights.startActiveSpan('take payment', { attributes: { customer, card } }, () => pay(card));
    await post('/api/orders');
    appInsights.trackTrace({
      message: `Order placed for ${customer}`,
      severityLevel: SeverityLevel.Information,
    });
    appInsights.trackMetric({ name: 'order value', average: total() });
  });
}

for (const button of document.querySelectorAll('[data-product]')) {
  button.addEventListener('click', () => {
    const item = { product: button.dataset.product, price: Number(button.dataset.price) };
    cart.push(item);
    appInsights.trackEvent({ name: 'added to cart' }, item);
    appInsights.trackMetric({ name: 'cart total', average: total() });
    say(`The cart holds ${cart.length} items, for $${total()}.`);
  });
}

let isOutage = false;

const actions = {
  async checkout() {
    await checkOut('Ada');
    say(`Ordered, for $${total()}.`);
  },
  async concurrent() {
    await Promise.all(['Grace', 'Alan', 'Edsger'].map((customer) => checkOut(customer)));
    say('Three orders placed.');
  },
  // The span records the error and passes it on.
  error: () => checkOut('Charles', 'expired').catch((error) => say(`${error.message}. See the Errors tab.`)),
  async outage({ target }) {
    isOutage = !isOutage;
    await fetch('/outage', { method: isOutage ? 'PUT' : 'DELETE' });
    target.textContent = isOutage ? 'End the outage' : 'Start an outage';
    if (isOutage)
      appInsights.trackTrace({ message: 'Tracked during the outage', severityLevel: SeverityLevel.Warning });
    say(
      isOutage
        ? 'The endpoint is down. Telemetry is held.'
        : 'The endpoint is back. What was held arrives now.',
    );
  },
};

for (const [id, action] of Object.entries(actions))
  document.getElementById(id).addEventListener('click', action);
