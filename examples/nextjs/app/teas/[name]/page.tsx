import Link from 'next/link';

export default async function Tea({ params }: { params: Promise<{ name: string }> }) {
  return (
    <main>
      <h1>All about {(await params).name}</h1>
      <p>The views of all teas are grouped under one name, /teas/[name].</p>
      <Link href="/">Back to the shop</Link>
    </main>
  );
}
