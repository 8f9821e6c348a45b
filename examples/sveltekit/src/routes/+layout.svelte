<script>
  import { beforeNavigate } from '$app/navigation';
  import { resolve } from '$app/paths';

  const { children } = $props();
  const paths = ['/', '/orders/17', '/orders/18', '/account', '/closed', '/broken', '/crash', '/report', '/nowhere'];

  beforeNavigate(({ to, cancel }) => to?.url.href.endsWith('/closed') && cancel());
</script>

<nav>
  {#each paths as path (path)}
    <a href={resolve(path)} style="margin-right: 1em">{path}</a>
  {/each}
</nav>
{@render children()}
