import { sveltekit } from '@sveltejs/kit/vite';
import { vite as spanlight } from 'spanlight/bundler';

export default {
  plugins: [sveltekit(), spanlight()],
  // In production, only a source map can tell which component a stack's frame is in.
  build: { sourcemap: true },
  // Vite does not scan the hooks for dependencies, so it would reload the page on first meeting this one.
  optimizeDeps: { include: ['spanlight/svelte'] },
};
