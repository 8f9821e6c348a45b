import { sveltekit } from '@sveltejs/kit/vite';
import { vite as spanlight } from 'spanlight/bundler';

export default { plugins: [sveltekit(), spanlight()] };
