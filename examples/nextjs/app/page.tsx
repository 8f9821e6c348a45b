import Link from 'next/link';
import { connection } from 'next/server';
import { formatTraceparent } from 'spanlight';
import { type Product, query } from '@/lib/database';
import { appInsights } from '@/lib/server-telemetry';
import { BuyButton } from './buy-button';

export default async function Shop() {
  // A page that was rendered ahead of time would put every visitor in one trace.
  await connection();
  return appInsights.startActiveSpan('render /', async (span) => {
    const products = await query<Product>(
      'SELECT products',
      'SELECT name, stock FROM products ORDER BY name',
    );
    return (
      <main data-otel-area="shop">
        {/* React moves this into the head, and the browser continues the trace from it. */}
        <meta name="traceparent" content={formatTraceparent(span.spanContext())} />
        <h1>Tea shop</h1>
        {products.map((product) => (
          <BuyButton key={product.name} product={product} />
        ))}
        <Link href="/about">About</Link>
      </main>
    );
  });
}
