import { spanlightVue } from 'spanlight/vue';
import { createApp } from 'vue';
import App from './App.vue';
import { router } from './router.js';
import { appInsights } from './telemetry.js';

const app = createApp(App);
app.config.errorHandler = (error) => console.error('The shop saw:', error.message);
app.use(router).use(spanlightVue(appInsights, { router })).mount('#app');
