// An app that uses real libraries. In each case `work(name, note)` runs in several overlapping flows. It
// requests URLs that hold the flow's name, and calls `note()` where the flow's span should be active.

import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client/core';
import { MutationObserver, QueryClient } from '@tanstack/query-core';
import axios from 'axios';
import ky from 'ky';
import { delay, firstValueFrom, lastValueFrom, retry, Subject, switchMap, tap, timer } from 'rxjs';
import { ajax } from 'rxjs/ajax';
import { fromFetch } from 'rxjs/fetch';

const url = (name, path = '/data') => `${path}?flow=${name}`;
const getJson = (address) =>
  fetch(address).then((response) => (response.ok ? response.json() : Promise.reject(new Error('failed'))));
const once = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

function withAxios(adapter) {
  const client = axios.create({ adapter });
  client.interceptors.request.use(async (config) => config);
  client.interceptors.response.use((response) => response);
  return async (name, note) => {
    note(await client.get(url(name)));
    note(await client.post(url(name), { name }));
    await client.get(url(name, '/missing')).catch(note);
  };
}

const queries = new QueryClient({ defaultOptions: { queries: { retry: 1, retryDelay: 1 } } });
const apollo = new ApolloClient({
  cache: new InMemoryCache(),
  link: new HttpLink({ uri: (operation) => url(operation.variables.name, '/graphql') }),
});
const QUERY = gql`
  query Cart($name: String) {
    cart(name: $name)
  }
`;
const MUTATION = gql`
  mutation Pay($name: String) {
    cart(name: $name)
  }
`;

const socket = new WebSocket(window.socketUrl);
const answers = new Map();
const messages = new Subject();
socket.onmessage = ({ data }) => (answers.get(data)?.(), messages.next(data));
const opened = once(socket, 'open');

const CASES = {
  'axios, XHR adapter': withAxios('xhr'),
  'axios, fetch adapter': withAxios('fetch'),
  async 'ky, with a retry'(name, note) {
    note(await ky.post(url(name), { json: { name } }).json());
    note(await ky.get(url(name, '/flaky'), { retry: { delay: () => 1 } }).json());
  },
  async 'TanStack Query: a query with a retry, and a mutation'(name, note) {
    note(await queries.fetchQuery({ queryKey: [name], queryFn: () => getJson(url(name, '/flaky')) }));
    note(await new MutationObserver(queries, { mutationFn: () => getJson(url(name)) }).mutate());
  },
  async 'TanStack Query: one query that flows share'(name, note) {
    note(await queries.fetchQuery({ queryKey: ['shared'], queryFn: () => getJson(url(name)) }));
  },
  async 'TanStack Query: the same, returned from a span of its own'(name, note) {
    const query = { queryKey: ['wrapped'], queryFn: () => getJson(url(name)) };
    note(await appInsights.startActiveSpan(name, () => queries.fetchQuery(query)));
  },
  async 'RxJS: `ajax`, `fromFetch`, timers and `retry`'(name, note) {
    const steps = timer(1).pipe(
      switchMap(() => ajax(url(name, '/flaky')).pipe(retry(1))),
      tap(note),
      delay(1),
      switchMap(() => fromFetch(url(name), { selector: (response) => response.json() })),
      tap(note),
    );
    note(await lastValueFrom(steps));
  },
  async 'RxJS: awaiting a shared `Subject`'(name, note) {
    const next = firstValueFrom(messages);
    socket.send(name);
    note(await next);
    await getJson(url(name));
  },
  async 'Apollo Client: a query and a mutation'(name, note) {
    note(await apollo.query({ query: QUERY, variables: { name } }));
    note(await apollo.mutate({ mutation: MUTATION, variables: { name } }));
  },
  async 'Apollo Client: one query that flows share'(name, note) {
    const context = { uri: url(name, '/graphql') };
    note(await apollo.query({ query: QUERY, variables: { name: 'shared' }, context }));
  },
  async 'WebSocket: awaiting an answer'(name, note) {
    note(await new Promise((resolve) => (answers.set(name, resolve), socket.send(name))));
    await getJson(url(name));
  },
};

/** Runs each case in three flows at once. Spans are named `<case's number>-<letter>`. Gives the cases' names. */
window.runCases = async () => {
  await opened;
  for (const [index, work] of Object.values(CASES).entries()) {
    const flow = (name) =>
      appInsights.startActiveSpan(name, () => work(name, () => appInsights.trackEvent({ name })));
    await Promise.all(['a', 'b', 'c'].map((letter) => flow(`${index}-${letter}`)));
  }
  return Object.keys(CASES);
};
