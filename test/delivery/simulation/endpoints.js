import { idsIn } from './items.js';

const RETRYABLE = { sender: [408, 429, 500, 503], otlp: [429, 503] };

// An answer has a status (0 for a cut connection, none for silence), and the ids taken or refused for good.
const ANSWERS = {
  accept: ({ ids }) => ({ status: 200, accepted: ids }),
  reset: () => ({ status: 0 }),
  hang: () => ({}),
  loseReply: ({ ids }) => ({ status: 0, accepted: ids }),
  unavailable: () => ({ status: 503 }),
  askToWait: () => ({ status: 429, retryAfter: '20' }),

  fail({ ids, channel }, random) {
    const status = random.pick([400, 403, 408, 413, 429, 500]);
    return { status, refused: RETRYABLE[channel].includes(status) ? [] : ids };
  },

  acceptSome({ ids, channel, body }, random) {
    const records = recordsIn(body, channel).map((record) => idsIn(JSON.stringify(record)));
    if (channel === 'otlp') {
      // OTLP says only how many it rejected.
      const count = random.int(records.length + 1);
      const refused = records.slice(0, count).flat();
      const partialSuccess = { rejectedLogRecords: count, rejectedSpans: count };
      return { status: 200, body: { partialSuccess }, refused, accepted: ids.slice(refused.length) };
    }
    const statuses = records.map(() => random.pick([200, 200, 400, 500]));
    const withStatus = (status) => records.filter((_, index) => statuses[index] === status).flat();
    const errors = statuses.flatMap((statusCode, index) => (statusCode === 200 ? [] : { index, statusCode }));
    return { status: 206, body: { errors }, accepted: withStatus(200), refused: withStatus(400) };
  },
};

function recordsIn(body, channel) {
  const parsed = JSON.parse(body);
  if (channel === 'sender') return parsed;
  return (parsed.resourceLogs ?? parsed.resourceSpans ?? [])
    .flatMap((resource) => resource.scopeLogs ?? resource.scopeSpans)
    .flatMap((scope) => scope.logRecords ?? scope.spans);
}

/** The states that the endpoints can be in, and how they answer in each. */
export const CONDITIONS = {
  healthy: ['accept'],
  outage: ['unavailable', 'reset'],
  erratic: ['accept', 'accept', 'accept', ...Object.keys(ANSWERS)],
  offline: ['reset'],
};

export function answer(request, condition, random) {
  return { accepted: [], refused: [], ...ANSWERS[random.pick(CONDITIONS[condition])](request, random) };
}
