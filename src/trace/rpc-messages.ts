import type { ISpanWriter } from '../context/span-types.js';

/** The sizes of a message, in bytes. */
export interface IRpcMessageSizes {
  compressedSize?: number;
  uncompressedSize?: number;
}

/** Adds an event to a span for each message of its call. */
export interface IRpcMessageRecorder {
  /** Records a message that was sent. */
  sent(sizes?: IRpcMessageSizes): void;
  /** Records a message that was received. */
  received(sizes?: IRpcMessageSizes): void;
}

function byteCount(size: number | undefined): number | undefined {
  return typeof size === 'number' && size >= 0 && size % 1 === 0 ? size : undefined;
}

/**
 * Adds an `rpc.message` event to `span` for each message of a stream. Sent and received messages are numbered
 * apart, from 1. A call with `unary` gets no events, so that one interceptor can serve both kinds.
 */
export function recordRpcMessages(
  span: Pick<ISpanWriter, 'isRecording' | 'addEvent'>,
  options?: { unary?: boolean },
): IRpcMessageRecorder {
  const recorder = (type: string): IRpcMessageRecorder['sent'] => {
    let id = 0;
    return (sizes) => {
      if (options?.unary || !span?.isRecording?.()) return;
      span.addEvent('rpc.message', {
        'rpc.message.type': type,
        'rpc.message.id': ++id,
        'rpc.message.compressed_size': byteCount(sizes?.compressedSize),
        'rpc.message.uncompressed_size': byteCount(sizes?.uncompressedSize),
      });
    };
  };
  return { sent: recorder('SENT'), received: recorder('RECEIVED') };
}
