import { asset } from '$app/paths';

export async function load({ fetch, params: { id } }) {
  const response = await fetch(`${asset('/api/order.json')}?id=${id}`);
  return { id, ...(await response.json()) };
}
