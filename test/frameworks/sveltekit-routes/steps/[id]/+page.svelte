<script>
  import { untrack } from 'svelte';
  import { browser } from '$app/environment';
  import { goto } from '$app/navigation';
  import { appInsights } from '$lib/telemetry.js';

  const { data } = $props();

  if (browser) {
    window.goto = goto;
    appInsights.trackEvent({ name: `step ${untrack(() => data.id)} renders` });
  }
</script>

<h1>Step {data.id}</h1>
