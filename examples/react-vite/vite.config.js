import { vite as spanlight } from 'spanlight/bundler';
import { defineConfig } from 'vite';

export default defineConfig({
  // Optional: it makes the active span exact across every `await`.
  plugins: [spanlight()],
  server: { host: '127.0.0.1' },
});
