/** Clients may send any method, and each would make a span name of its own. */
const KNOWN_METHOD = /^(CONNECT|DELETE|GET|HEAD|OPTIONS|PATCH|POST|PUT|QUERY|TRACE)$/;

/** The name of a request's span, or its first word. */
export function methodName(method: string): string {
  return KNOWN_METHOD.test(method) ? method : 'HTTP';
}

export function methodAttributes(method: string): Record<string, string> {
  return KNOWN_METHOD.test(method)
    ? { 'http.request.method': method }
    : { 'http.request.method': '_OTHER', 'http.request.method_original': method };
}
