import vue from '@vitejs/plugin-vue';
import { vite as spanlight } from 'spanlight/bundler';
import { defineConfig } from 'vite';

export default defineConfig({
  base: '/shop/',
  plugins: [vue(), spanlight()],
  server: { host: '127.0.0.1' },
});
