import { nameGraphQLRequest } from 'spanlight';
import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';

const APOLLO = `
  import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
  import { BatchHttpLink } from '@apollo/client/link/batch-http';
  import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
  const uri = '/graphql';
  const ask = (link, ...names) => {
    const client = new ApolloClient({ link, cache: new InMemoryCache(), devtools: { enabled: false } });
    const query = (name) => gql('query ' + name + '($id: ID) { hiddenField(id: $id) }');
    return Promise.all(names.map((name) => client.query({ query: query(name), variables: { id: 'user-4711' } })));
  };
  const persisted = (useGETForHashedQueries) =>
    new PersistedQueryLink({ sha256: () => 'hash', useGETForHashedQueries }).concat(new HttpLink({ uri }));
  window.askEveryWay = async () => {
    await ask(new HttpLink({ uri }), 'Posted');
    await ask(new HttpLink({ uri, useGETForQueries: true }), 'Got');
    await ask(persisted(false), 'Persisted');
    await ask(persisted(true), 'PersistedGet');
    await ask(new BatchHttpLink({ uri }), 'Second', 'First');
  };`;

test('Apollo Client’s requests are named by operation, and nothing else of them is sent', async ({
  open,
  server,
}) => {
  const data = { data: { hiddenField: 1 } };
  server.serve('/graphql', (request, response) => {
    response.setHeader('Content-Type', 'application/json');
    request.once('readable', () =>
      response.end(JSON.stringify(String(request.read())[0] === '[' ? [data, data] : data)),
    );
  });
  const page = await open({
    entries: ['spanlight', 'spanlight/otlp'],
    setup: `config.nameRequest = Spanlight.nameGraphQLRequest;
      config.extensions = [new Spanlight.OtlpChannel({ url: location.origin })]`,
  });
  await page.addScriptTag({ content: await bundle(APOLLO) });
  await page.evaluate(() => window.askEveryWay().then(() => appInsights.flush()));
  expect(server.dataOf('RemoteDependency').map(({ name }) => name)).toEqual([
    'POST /graphql Posted',
    'GET /graphql Got',
    'POST /graphql Persisted',
    'GET /graphql PersistedGet',
    'POST /graphql First,Second',
  ]);
  expect(JSON.stringify(server.otlp.traces)).toContain('GET /graphql Got');
  expect(server.posts.map(({ body }) => body).join()).not.toMatch(/user-4711|hiddenField/);
});

test.for([
  [{ query: 'mutation Pay @live { pay }' }, 'Pay'],
  [{ query: '# query Old {\nfragment F on T { a(b: "} query X {") } query New { ...F }' }, 'New'],
  [{ query: 'query A { a } query B { b }', operationName: 'B' }, 'B'],
  [{ query: '{ me }' }, 'anonymous'],
  [{ query: 'query ($id: ID) { me }', operationName: 'a@b.test' }, 'anonymous'],
  [{ documentId: 'sha256:1', operationName: 'Stored' }, 'Stored'],
  [[...'GFEDCBAA'].map((name) => ({ query: `query ${name} { a }` })), 'A,B,C,D,E,...'],
  [{ query: 'query Alice' }, undefined],
  [{ query: 'red shoes', operationName: 'search' }, undefined],
  [[null, 1], undefined],
])('the body %j is named %s', ([body, name]) => {
  const request = { method: 'POST', url: 'https://shop.test/graphql?key=1', body: JSON.stringify(body) };
  expect(nameGraphQLRequest(request)).toBe(name && `POST /graphql ${name}`);
});

test('a function names any request, and one that fails leaves the usual name', async ({ open, server }) => {
  const page = await open({
    setup: `config.nameRequest = (request) =>
      Spanlight.nameGraphQLRequest(request) ?? (request.body.length ? request.method + ' ' + request.body : 7)`,
  });
  await page.evaluate(async () => {
    const upload = new FormData();
    upload.set('operations', JSON.stringify({ query: 'mutation Upload($file: Upload) { a }' }));
    for (const body of ['order', '', undefined, upload]) {
      const xhr = new XMLHttpRequest();
      xhr.open('PUT', '/api/200', false);
      xhr.send(body);
    }
    await appInsights.flush();
  });
  expect(server.dataOf('RemoteDependency').map(({ name }) => name)).toEqual([
    'PUT order',
    'PUT /api/200',
    'PUT /api/200',
    'PUT /api/200 Upload',
  ]);
});
