import { OTelSpanKind } from 'spanlight';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const { INTERNAL, SERVER, CLIENT, PRODUCER, CONSUMER } = OTelSpanKind;
const HUB = { 'net.peer.name': 'ns.example', 'message_bus.destination': 'hub' };

// prettier-ignore
const CASES = [
  ['current HTTP', CLIENT, { 'http.request.method': 'GET', 'url.full': 'https://api.example:443/users/7?x=1', 'http.response.status_code': 500 },
    { name: 'GET /users/7', type: 'Http', target: 'api.example', data: 'https://api.example:443/users/7?x=1', resultCode: '500', success: true }],
  ['old HTTP', CLIENT, { 'http.method': 'POST', 'http.url': 'https://api.example/orders', 'server.address': 'api.example', 'http.status_code': 201 },
    { name: 'POST /orders', target: 'api.example', resultCode: '201' }],
  ['HTTP in parts', CLIENT, { 'http.method': 'GET', 'http.scheme': 'http', 'net.peer.name': 'a.example', 'net.peer.port': 8080, 'http.target': '/x?y=1' },
    { name: 'GET /x', target: 'a.example:8080', data: 'http://a.example:8080/x?y=1' }],
  ['a named peer', CLIENT, { 'http.method': 'GET', 'http.url': 'https://a.example/', 'peer.service': 'billing' }, { target: 'billing' }],
  ['an old database', CLIENT, { 'db.system': 'postgresql', 'db.name': 'shop', 'db.statement': 'SELECT 1', 'net.peer.name': 'db.example' },
    { name: 's', type: 'postgresql', target: 'db.example|shop', data: 'SELECT 1' }],
  ['a current database', CLIENT, { 'db.system.name': 'microsoft.sql_server', 'db.namespace': 'shop', 'db.query.text': 'SELECT 2' }, { type: 'SQL', target: 'shop', data: 'SELECT 2' }],
  ['a bare database', CLIENT, { 'db.system': 'sqlite', 'db.operation': 'INSERT' }, { type: 'SQL', target: 'sqlite', data: 'INSERT' }],
  ['gRPC', CLIENT, { 'rpc.system': 'grpc', 'rpc.grpc.status_code': 5 }, { type: 'GRPC', target: 'grpc', resultCode: '5' }],
  ['current RPC', CLIENT, { 'rpc.system.name': 'grpc', 'server.address': 'svc', 'rpc.response.status_code': 'OK' }, { type: 'GRPC', target: 'svc', resultCode: 'OK' }],
  ['WCF', CLIENT, { 'rpc.system': 'wcf' }, { type: 'WCF Service' }],
  ['a plain client', CLIENT, {}, { type: 'Dependency', resultCode: '0' }],
  ['a producer', PRODUCER, { 'messaging.system': 'kafka', 'messaging.destination.name': 'orders' }, { type: 'Queue Message', target: 'orders' }],
  ['the Azure SDK', INTERNAL, { 'az.namespace': 'Microsoft.Storage' }, { type: 'InProc | Microsoft.Storage' }],
  ['an Event Hubs client', CLIENT, { 'azure.resource_provider.namespace': 'Microsoft.EventHub', ...HUB }, { type: 'Microsoft.EventHub', target: 'ns.example/hub' }],
  ['an Event Hubs producer', PRODUCER, { 'az.namespace': 'Microsoft.EventHub', ...HUB }, { type: 'Queue Message | Microsoft.EventHub', target: 'ns.example/hub' }],
  ['an Event Hubs consumer', CONSUMER, { 'az.namespace': 'Microsoft.EventHub', ...HUB, timeSinceEnqueued: 12 },
    { source: 'ns.example/hub', responseCode: '0', success: true, measurements: { timeSinceEnqueued: 12 } }],
  ['a server', SERVER, { 'http.request.method': 'GET', 'url.full': 'https://shop.example/users/7', 'http.route': '/users/:id', 'http.response.status_code': 404,
    'enduser.id': 'alice', 'enduser.pseudo.id': 'u1', 'client.address': '192.0.2.1', 'user_agent.original': 'UA' },
    { name: 's', url: 'https://shop.example/users/7', responseCode: '404', success: false },
    { 'ai.operation.name': 'GET /users/:id', 'ai.user.authUserId': 'alice', 'ai.user.id': 'u1', 'ai.location.ip': '192.0.2.1', 'ai.user.userAgent': 'UA' }],
  ['a gRPC server', SERVER, { 'rpc.grpc.status_code': 3, 'microsoft.client.ip': '192.0.2.2' }, { responseCode: '3' }, { 'ai.operation.name': 's', 'ai.location.ip': '192.0.2.2' }],
];

test.for(CASES)('%s', async ([, kind, attributes, baseData, tags = {}], { load, server }) => {
  const appInsights = load();
  appInsights.startSpan('s', { kind, attributes }).end();
  await appInsights.flush();

  const baseType = kind === SERVER || kind === CONSUMER ? 'RequestData' : 'RemoteDependencyData';
  expect(server.envelopes).toMatchObject([{ tags, data: { baseType, baseData } }]);
  expect(server.envelopes[0].data.baseData.properties).toEqual(
    Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, String(value)])),
  );
});
