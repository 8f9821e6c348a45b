import { recordRpcMessages } from 'spanlight';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

test('a stream numbers its sent and received messages apart, and a unary call has none', ({ load }) => {
  const app = load();
  const [stream, unary] = [app.startSpan('stream'), app.startSpan('unary')];
  for (const messages of [recordRpcMessages(stream), recordRpcMessages(unary, { unary: true })]) {
    messages.sent({ uncompressedSize: 20, compressedSize: 8 });
    messages.received();
    messages.sent({ uncompressedSize: -1 });
  }

  expect(stream.events.map(({ name, attributes }) => [name, attributes])).toEqual([
    [
      'rpc.message',
      {
        'rpc.message.type': 'SENT',
        'rpc.message.id': 1,
        'rpc.message.compressed_size': 8,
        'rpc.message.uncompressed_size': 20,
      },
    ],
    ['rpc.message', { 'rpc.message.type': 'RECEIVED', 'rpc.message.id': 1 }],
    ['rpc.message', { 'rpc.message.type': 'SENT', 'rpc.message.id': 2 }],
  ]);
  expect(unary.events).toEqual([]);
});
