import { once } from 'node:events';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import express from 'express';
import createKnex from 'knex';
import { OTelSpanKind } from 'spanlight';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const REQUESTS = ['a', 'b', 'c', 'd', 'e', 'f'];

test('each query behind a pool of one lands under its own request', async ({
  load,
  server,
  onTestFinished,
}) => {
  const appInsights = load();
  const db = await PGlite.create();
  const postgres = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await postgres.start();
  const knex = createKnex({
    client: 'pg',
    connection: `postgres://postgres@${postgres.getServerConn()}/postgres`,
    pool: { min: 1, max: 1 },
  });
  await knex.schema.createTable('visits', (table) => table.text('name'));

  let mostWaiting = 0;
  const { query } = knex.client;
  function tracedQuery(connection, statement) {
    mostWaiting = Math.max(mostWaiting, knex.client.pool.numPendingAcquires());
    const name = `${statement.method} ${statement.bindings[0]}`;
    return appInsights.startActiveSpan(name, () => query.call(this, connection, statement));
  }

  // Work that a callback queue starts runs in the context of whoever drains it, as in a batching layer.
  const queued = [];
  const whenAllHaveArrived = (work) =>
    new Promise((resolve) => {
      queued.push(() => resolve(work().then((rows) => rows)));
      if (queued.length === REQUESTS.length) queued.forEach((start) => start());
    });

  const app = express()
    .use('/:name', (request, response, next) => {
      appInsights.startActiveSpan(request.params.name, { kind: OTelSpanKind.SERVER }, () => {
        request.knex = knex.withUserParams();
        request.knex.client.query = appInsights.wrapWithCorrelationContext(tracedQuery);
        next();
        return once(response, 'finish');
      });
    })
    .get('/:name', async ({ knex, params: { name } }, response) => {
      await whenAllHaveArrived(() => knex('visits').insert({ name }));
      response.json(await knex('visits').where({ name }));
    });
  const http = app.listen(0, '127.0.0.1');
  onTestFinished(async () => {
    http.close().closeAllConnections();
    await knex.destroy();
    await postgres.stop();
    await db.close();
  });
  await once(http, 'listening');

  const get = async (name) => (await fetch(`http://127.0.0.1:${http.address().port}/${name}`)).json();
  expect(await Promise.all(REQUESTS.map(get))).toEqual(REQUESTS.map((name) => [{ name }]));
  await expect.poll(() => appInsights.flush().then(() => server.envelopes.length)).toBe(REQUESTS.length * 3);

  expect(mostWaiting).toBeGreaterThan(1);
  for (const name of REQUESTS) {
    const { data, tags } = server.named(name);
    for (const method of ['insert', 'select']) {
      expect(server.named(`${method} ${name}`).tags).toMatchObject({
        'ai.operation.id': tags['ai.operation.id'],
        'ai.operation.parentId': data.baseData.id,
      });
    }
  }
});
