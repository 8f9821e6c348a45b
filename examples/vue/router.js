import { h } from 'vue';
import { createRouter, createWebHistory } from 'vue-router';
import CrashPage from './pages/CrashPage.vue';

const { BASE_URL } = import.meta.env;
const get = async (path) => (await fetch(`${BASE_URL}api/${path}`)).json();
const heading = (text) => ({ render: () => h('h1', text) });

export const router = createRouter({
  history: createWebHistory(BASE_URL),
  routes: [
    { path: '/', component: heading('Home') },
    { path: '/orders/:id', component: () => import('./pages/OrderPage.vue'), props: true },
    { path: '/login', component: heading('Login') },
    { path: '/account', component: heading('Account'), meta: { needsUser: true } },
    { path: '/closed', component: heading('Closed'), beforeEnter: () => false },
    {
      path: '/broken',
      component: heading('Broken'),
      beforeEnter: () => Promise.reject(new Error('No stock list')),
    },
    { path: '/crash', component: CrashPage },
  ],
});

router.beforeEach(async ({ meta, params }) => {
  if (meta.needsUser && !(await get('session.json')).user) return '/login';
  if (params.id) await get(`order.json?id=${params.id}`);
});
