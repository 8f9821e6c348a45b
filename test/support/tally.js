/** How the events `${prefix}0` to `${prefix}${count - 1}` fared at the server. */
export function tally(server, count, prefix = 'e') {
  const names = server
    .dataOf('Event')
    .map(({ name }) => name)
    .filter((name) => name.startsWith(prefix));
  const distinct = new Set(names).size;
  return { lost: count - distinct, duplicated: names.length - distinct };
}

export const ALL_ONCE = { lost: 0, duplicated: 0 };

/** Runs in the page: tracks the events that `tally` counts. */
export function trackEvents(count) {
  for (let index = 0; index < count; index++)
    appInsights.trackEvent({ name: 'e' + index, properties: { note: 'é€'.repeat(20) } });
}

/** An `intercept` that answers the first requests with these statuses. 0 resets the connection. */
export function failWith(statuses, headers) {
  const left = [...statuses];
  return (post, response) => {
    const status = left.shift();
    if (status === 0) response.destroy();
    else if (status) response.writeHead(status, headers).end();
    return status !== undefined;
  };
}

/** An `intercept` for an endpoint that is down. */
export const outage = (post, response) => response.writeHead(503).end();
