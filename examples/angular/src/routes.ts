import { inject } from '@angular/core';
import { type ActivatedRouteSnapshot, Router, type Routes } from '@angular/router';
import { CrashPage, OrdersPage, TitlePage } from './pages';

const get = async (path: string) => (await fetch(`api/${path}`)).json();

async function needsUser() {
  const login = inject(Router).parseUrl('/login');
  return (await get('session.json')).user ? true : login;
}

const order = ({ params }: ActivatedRouteSnapshot) => get(`order.json?id=${params['id']}`);
const orderPage = async () => (await import('./order-page')).OrderPage;

export const routes: Routes = [
  { path: '', component: TitlePage, title: 'Home' },
  {
    path: 'orders',
    component: OrdersPage,
    children: [{ path: ':id', loadComponent: orderPage, resolve: { order } }],
  },
  { path: 'login', component: TitlePage, title: 'Login' },
  { path: 'account', component: TitlePage, canActivate: [needsUser] },
  { path: 'closed', component: TitlePage, canActivate: [() => false] },
  {
    path: 'broken',
    component: TitlePage,
    resolve: { stock: () => Promise.reject(new Error('No stock list')) },
  },
  { path: 'crash', component: CrashPage },
];
