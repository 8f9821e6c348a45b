import type { Metadata } from 'next';
import { type ReactNode, Suspense } from 'react';
import { RouteViews } from './route-views';

export const metadata: Metadata = { title: 'Tea shop', icons: 'data:,' };

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ fontFamily: 'system-ui', margin: '3rem', lineHeight: 2 }}>
        {children}
        <Suspense>
          <RouteViews />
        </Suspense>
      </body>
    </html>
  );
}
