import { sveltekit } from '@sveltejs/kit/vite';
import { vite as spanlight } from 'spanlight/bundler';

export default {
  plugins: [sveltekit(), spanlight()],
  // Vite does not scan the hooks for dependencies, so it would reload the page on first meeting this one.
  optimizeDeps: { include: ['spanlight/svelte'] },
};
