import { execFile } from 'node:child_process';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createLoggerProvider } from 'spanlight/logs';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';
import { countingIds, emitAll, LOGS, RESOURCE, SPANS } from './cases.js';

const SEVERITIES = ['Verbose', 'Information', 'Warning', 'Error', 'Critical'];

/** The differences that are meant, as `[case, field, Azure's, ours]`. docs/azure.md gives the same reasons. */
const ON_PURPOSE = [
  // A whole URL as the target would make a node of each path in the application map.
  ['http without a host', 'target', 'https://api.test/a', 'api.test'],
  // A request keeps the name that the app gave it, as under the Application Insights SDK.
  ['consumer', 'name', undefined, 'consumer'],
  ['named request', 'name', 'GET /a/:id', 'named request'],
  // Current instrumentations give servers no `url.full`, and all their operations would have one name.
  ['request with only a path', 'ai.operation.name', 'request with only a path', 'GET /a'],
  // The body would be lost.
  ['custom event with a body', 'properties.body', undefined, 'hello'],
  // The schema's limits.
  ['long event name', 'name', 'n'.repeat(600), 'n'.repeat(512)],
  ['long user id', 'ai.user.id', 'u'.repeat(200), 'u'.repeat(128)],
];

/** Azure's envelope with what the Application Insights SDK adds to any dependency or exception, as we do. */
function withBrowserHabits(fields) {
  const type = fields['exception.typeName'];
  if (fields.baseType === 'RemoteDependencyData') return { data: fields.name, ...fields };
  if (!type) return fields;
  return {
    ...fields,
    'exception.message': `${type}: ${fields['exception.message']}`,
    'properties.typeName': type,
  };
}

/** An envelope as one level of fields, without the ways in which the two spell the same value. */
function fieldsOf({ time, iKey, sampleRate = 100, tags, data: { baseType, baseData } }) {
  const { properties, measurements, exceptions, severityLevel, ...rest } = baseData;
  const under = (prefix, values) => Object.entries(values ?? {}).map(([key, value]) => [prefix + key, value]);
  const fields = Object.fromEntries([
    ...under('', { time, iKey, sampleRate, baseType, ...rest, ...tags }),
    ...under('', { severityLevel: SEVERITIES[severityLevel] ?? severityLevel }),
    ...under('properties.', properties),
    ...under('measurements.', measurements),
    ...under('exception.', exceptions?.[0]),
  ]);
  // Each exporter names itself, and only Azure's repeats the type. Only ours parses a stack into frames.
  for (const key of ['ai.internal.sdkVersion', 'kind', 'exception.parsedStack']) delete fields[key];
  return fields;
}

const byCase = (envelopes) => new Map(envelopes.map(fieldsOf).map((one) => [one['properties.case'], one]));

test("spans and logs arrive as they do through Azure's exporter", async ({ load, server, otherServer }) => {
  const seconds = Math.floor(Date.now() / 1000);
  const received = [];
  otherServer.serve('/v2.1/track', async (request, response) => {
    const items = await json(request);
    received.push(...items);
    const reply = { itemsReceived: items.length, itemsAccepted: items.length, errors: [] };
    response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(reply));
  });
  const script = fileURLToPath(new URL('through-azure.js', import.meta.url));
  // Without variables, it knows of no proxy and no other connection string.
  const { stdout } = await promisify(execFile)(process.execPath, [script, otherServer.url, IKEY, seconds], {
    env: {},
  });
  expect(JSON.parse(stdout), 'other addresses that it tried').toEqual([]);

  const app = load({ resource: { attributes: RESOURCE }, traceCfg: { idGenerator: countingIds() } });
  emitAll(app.trace.getTracer('shop'), createLoggerProvider(app).getLogger('shop'), seconds);
  await app.flush();
  expect(server.rejected).toEqual([]);

  const [theirs, ours] = [byCase(received), byCase(server.envelopes)];
  expect([...ours.keys()].sort()).toEqual([...theirs.keys()].sort());
  expect([...ours.keys()]).toEqual(expect.arrayContaining(Object.keys({ ...SPANS, ...LOGS })));
  const differences = [];
  for (const [name, our] of ours) {
    const their = withBrowserHabits(theirs.get(name));
    const given = (SPANS[name] ?? LOGS[name])?.attributes ?? {};
    for (const field of Object.keys({ ...their, ...our })) {
      // An attribute that fills a field stays a property too, so that queries find it under its own name.
      const attribute = /^properties\.(?!microsoft\.(?:custom|sample))(.*)/.exec(field)?.[1];
      if (attribute in given && !(field in their)) continue;
      if ((their[field] ?? '') !== (our[field] ?? ''))
        differences.push([name, field, their[field], our[field]]);
    }
  }
  expect(differences).toEqual(ON_PURPOSE);
});
