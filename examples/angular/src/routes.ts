import { inject } from '@angular/core';
import { type ActivatedRouteSnapshot, Router, type Routes } from '@angular/router';
import { CrashPage, OrderPage, TitlePage } from './pages';

const get = async (path: string) => (await fetch(`api/${path}`)).json();

async function needsUser() {
  const login = inject(Router).parseUrl('/login');
  return (await get('session.json')).user ? true : login;
}

const order = ({ params }: ActivatedRouteSnapshot) => get(`order.json?id=${params['id']}`);

export const routes: Routes = [
  { path: '', component: TitlePage, title: 'Home' },
  { path: 'orders', children: [{ path: ':id', component: OrderPage, resolve: { order } }] },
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
