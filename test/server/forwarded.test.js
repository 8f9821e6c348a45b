import { expect, test } from 'vitest';
import { parseEndpoint, readForwarding } from '../../src/integrations/server/forwarded.ts';
import { seeded } from '../support/random.js';

const read = (headers) => readForwarding((name) => headers[name]);

test.for([
  ['shop.test', { address: 'shop.test' }],
  ['shop.test:8080', { address: 'shop.test', port: 8080 }],
  ['shop.test:99999', { address: 'shop.test' }],
  ['[::1]:80', { address: '::1', port: 80 }],
  ['2001:db8::1', { address: '2001:db8::1' }],
  ['192.0.2.1:_hidden', { address: '192.0.2.1' }],
  ['user@shop.test', undefined],
  ['shop.test/path', undefined],
  ['a'.repeat(2000), undefined],
])('endpoint %#', ([text, expected]) => {
  expect(parseEndpoint(text)).toEqual(expected);
});

test('a part that Forwarded lacks or spoils comes from X-Forwarded', () => {
  const legacy = {
    'x-forwarded-for': '192.0.2.1',
    'x-forwarded-host': 'b.test',
    'x-forwarded-proto': 'HTTPS',
  };
  expect(read({ forwarded: 'for=unknown;proto=gopher;host="a b", host=c.test', ...legacy })).toEqual({
    client: { address: '192.0.2.1' },
    server: { address: 'b.test' },
    scheme: 'https',
  });
});

test('the leftmost entry of any well-formed header is read', () => {
  const random = seeded(7);
  const endpoint = () => ({
    address: random.pick(['192.0.2.4', 'shop.test', '2001:db8::7']),
    port: random.pick([undefined, 1 + random.int(65535)]),
  });
  const format = ({ address, port }) =>
    (address.includes(':') ? `[${address}]` : address) + (port ? `:${port}` : '');
  const entry = ({ client, server, scheme }) =>
    Object.entries({ for: format(client), host: format(server), proto: scheme, note: 'a, b; \\"c' })
      .map(([name, value]) => [random.next(), random.chance(0.5) ? name : name.toUpperCase(), value])
      .sort(([one], [other]) => one - other)
      .map(
        ([, name, value]) => `${name}=${/[^\w.]/.test(value) || random.chance(0.5) ? `"${value}"` : value}`,
      )
      .join(random.pick([';', '; ']));

  for (let round = 0; round < 500; round++) {
    const hops = random.list(1 + random.int(3), () => ({
      client: endpoint(),
      server: endpoint(),
      scheme: random.pick(['http', 'https']),
    }));
    expect(read({ forwarded: hops.map(entry).join(', ') })).toEqual(hops[0]);
  }
});

test('any text gives a plain address or none', () => {
  const random = seeded(8);
  const pieces = ['for=', 'host=', '"', '\\', ';', ',', ' ', '[', ']', ':', '1', 'a', '<', 'é'];
  for (let round = 0; round < 2000; round++) {
    const text = random.text(random.int(12), pieces);
    const { client, server } = read({ forwarded: text, 'x-forwarded-for': text });
    expect(`${client?.address}${server?.address}`).toMatch(/^[\w.:-]+$/);
  }
});
