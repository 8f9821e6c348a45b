<script>
  import { onMount } from 'svelte';
  import { invalidateAll } from '$app/navigation';
  import { page } from '$app/state';
  import { appInsights } from '$lib/telemetry.js';

  onMount(async () => {
    window.ownKeysOfUrl = Reflect.ownKeys(page.url);
    await invalidateAll();
    window.track = (name) => appInsights.trackEvent({ name });
  });
</script>

<h1>Fresh</h1>
