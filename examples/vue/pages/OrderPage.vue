<script setup>
import { appInsights } from '../telemetry.js';

defineProps({ id: String });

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

<template>
  <h1>Order {{ id }}</h1>
  <button @click="pay">Pay</button>
  <button @click="refund">Refund</button>
</template>
