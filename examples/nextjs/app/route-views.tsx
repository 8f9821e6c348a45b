'use client';

import { useParams, usePathname, useSearchParams } from 'next/navigation';
import { useEffect } from 'react';
import { createRouteTracker } from 'spanlight';
import { appInsights } from '@/lib/browser-telemetry';

/** Next.js does not tell the browser a route's template, so the parameters are put back into the path. */
function templateOf(path: string, params: ReturnType<typeof useParams>): string {
  return Object.entries(params).reduceRight((template, [key, value]) => {
    const text = `/${[value].flat().join('/')}/`;
    const at = `${template}/`.lastIndexOf(text);
    const name = Array.isArray(value) ? `[...${key}]` : `[${key}]`;
    return at < 0 ? template : `${template.slice(0, at)}/${name}${template.slice(at + text.length - 1)}`;
  }, path);
}

/** Ends each navigation once its route has rendered. */
export function RouteViews() {
  const path = usePathname();
  const query = useSearchParams();
  const name = templateOf(path, useParams());
  useEffect(() => createRouteTracker(appInsights).end({ name }), [name, path, query]);
  return null;
}
