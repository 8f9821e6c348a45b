import { answer } from './endpoints.js';
import { channelOf, idsIn } from './items.js';

/** What all keepalive requests and beacons of one page may carry at a time. */
const KEEPALIVE_LIMIT = 65536;

/** `fetch` and `sendBeacon` of a page. */
export function networkOf(world, page) {
  const { clock, witness, random, setup } = world;
  let keepaliveBytes = 0;

  /** Undefined if the browser refuses the request. `onAnswer` runs only if the page is still there. */
  function start(url, body, keepalive, onAnswer) {
    const request = { page, url, body, keepalive, channel: channelOf(url), ids: idsIn(body) };
    const bytes = keepalive ? body.length : 0;
    witness.requestStarted(request);
    if (keepaliveBytes + bytes > KEEPALIVE_LIMIT) return undefined;
    keepaliveBytes += bytes;

    request.end = () => {
      if (!request.isOver) keepaliveBytes -= bytes;
      request.isOver = true;
    };
    clock.after(setup.roundTripMs / 2, () => {
      if (request.isOver || (page.state === 'gone' && !keepalive)) return;
      request.answer = answer(request, world.condition, random);
      if (request.answer.status === undefined) return;
      clock.after(setup.roundTripMs / 2, () => {
        if (request.isOver) return;
        request.end();
        clock.after(0, () => onAnswer(request), page);
      });
    });
    return request;
  }

  const fetch = (url, { body, keepalive, signal }) =>
    new Promise((resolve, reject) => {
      const fail = () => reject(new TypeError('Failed to fetch'));
      const request = start(String(url), body, !!keepalive, (answered) => {
        const { status, body: reply = {}, retryAfter = null } = answered.answer;
        witness.answerHeard(answered);
        if (!status) return fail();
        resolve({ status, headers: { get: () => retryAfter }, text: async () => JSON.stringify(reply) });
      });
      // Chromium tells of a refusal in a later task, which a page that is being left never runs.
      if (!request) return void clock.after(0, fail, page);
      signal?.addEventListener('abort', () => {
        if (request.isOver) return;
        request.isAborted = true;
        request.end();
        fail();
      });
    });

  const sendBeacon = (url, body) => !!start(url, body, true, () => {});

  return { fetch, sendBeacon };
}
