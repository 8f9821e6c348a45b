'use client';

import { useState } from 'react';
import { appInsights } from '@/lib/browser-telemetry';
import type { Product } from '@/lib/database';

export function BuyButton({ product }: { product: Product }) {
  const [status, setStatus] = useState(`${product.stock} left`);

  async function buy() {
    const response = await fetch(`/api/orders/${product.name}`, { method: 'POST' });
    if (!response.ok) return setStatus('The order failed');
    const { stock }: Product = await response.json();
    appInsights.trackEvent({ name: 'ordered' }, { product: product.name });
    setStatus(`${stock} left`);
  }

  return (
    <p>
      <button data-otel-name={`buy ${product.name}`} onClick={buy}>
        Buy a {product.name}
      </button>{' '}
      <output>{status}</output>
    </p>
  );
}
