import { redirect } from '@sveltejs/kit';
import { asset, resolve } from '$app/paths';

export async function load({ fetch }) {
  const { user } = await (await fetch(asset('/api/session.json'))).json();
  if (!user) redirect(307, resolve('/login'));
}
