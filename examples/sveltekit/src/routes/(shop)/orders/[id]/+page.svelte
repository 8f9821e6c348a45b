<script>
  import { appInsights } from '$lib/telemetry.js';

  const { data } = $props();

  const pay = () =>
    appInsights.startActiveSpan('pay', async () => {
      // Only the bundler plugin keeps the span active across a wait like this one.
      await navigator.locks.request('payment', () => {});
      appInsights.trackEvent({ name: 'paid' });
    });

  function refund() {
    throw new Error('No refunds');
  }
</script>

<h1>Order {data.id}</h1>
<button onclick={pay}>Pay</button>
<button onclick={refund}>Refund</button>
