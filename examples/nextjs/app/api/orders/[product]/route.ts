import { notFound } from 'next/navigation';
import { traceHandler } from 'spanlight/server';
import { type Product, query } from '@/lib/database';
import { appInsights } from '@/lib/server-telemetry';

async function order(_request: Request, { params }: { params: Promise<{ product: string }> }) {
  const [product] = await query<Product>(
    'UPDATE products',
    'UPDATE products SET stock = stock - 1 WHERE name = $1 RETURNING name, stock',
    [(await params).product],
  );
  return product ? Response.json(product, { status: 201 }) : notFound();
}

export const POST = traceHandler(appInsights, order, { route: '/api/orders/[product]' });
