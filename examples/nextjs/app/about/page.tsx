import type { Metadata } from 'next';
import Link from 'next/link';

export const metadata: Metadata = { title: 'About the shop' };

export default function About() {
  return (
    <main>
      <h1>About the shop</h1>
      <p>Coming here from the shop is a virtual page view. The kettle is sold out, so buying it fails.</p>
      <p>
        <Link href="/teas/sencha">Our sencha</Link>
      </p>
      <Link href="/">Back to the shop</Link>
    </main>
  );
}
