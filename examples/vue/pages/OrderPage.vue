<script setup>
import { appInsights } from '../telemetry.js';

const props = defineProps({ id: String });

const pay = () =>
  appInsights.startActiveSpan('pay', async () => {
    // Only the bundler plugin keeps the span active across a wait like this one.
    await crypto.subtle.digest('SHA-256', new TextEncoder().encode(props.id));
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
