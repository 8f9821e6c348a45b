import { attempt, ignore, type Report } from '../../platform/guard.js';

interface ExpressRequest {
  baseUrl?: string;
  params?: Record<string, string | string[] | undefined>;
  route?: { path?: unknown };
}

/** Calls `listener` after each assignment to a property of one request. */
function onAssign(request: object, key: string, listener: () => void, report: Report): void {
  const before = Object.getOwnPropertyDescriptor(request, key);
  let stored = (request as Record<string, unknown>)[key];
  Object.defineProperty(request, key, {
    configurable: true,
    enumerable: true,
    get: () => stored,
    set(value) {
      before?.set?.call(request, value);
      stored = value;
      attempt(report, listener);
    },
  });
}

/** Puts the names of parameters back in place of the whole segments that are their values. */
function templateOf(path: string, params: ExpressRequest['params']): string {
  const segments = path.split('/');
  const values = segments.map((segment) => attempt(ignore, () => decodeURIComponent(segment)));
  for (const [name, value] of Object.entries(params ?? {}).reverse()) {
    const position = value && typeof value === 'string' ? values.lastIndexOf(value) : -1;
    if (position < 0) continue;
    segments[position] = ':' + name;
    values.length = position;
  }
  return segments.join('/');
}

/**
 * Calls `listener` with the whole template of each route that Express matches. It cannot be read off afterwards:
 * Express keeps only the path that a router's mount point matched, and resets that when an error leaves the router.
 */
export function onExpressRoute(request: object, listener: (route: string) => void, report: Report): void {
  const express = request as ExpressRequest;
  const mounts = new Map([['', '']]);
  let current = '';

  function noteMount(): void {
    const base = express.baseUrl ?? '';
    if (!mounts.has(base))
      mounts.set(base, mounts.get(current) + templateOf(base.slice(current.length), express.params));
    current = base;
  }

  function noteRoute(): void {
    const path = express.route?.path;
    const mount = mounts.get(current);
    if (path) listener(mount && path === '/' ? mount : mount + String(path));
  }

  noteMount();
  noteRoute();
  onAssign(request, 'baseUrl', noteMount, report);
  onAssign(request, 'route', noteRoute, report);
}
