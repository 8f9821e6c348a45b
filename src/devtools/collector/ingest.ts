import type { IncomingMessage } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { describeError } from '../../core/observers/diagnostics.js';
import { receiveEnvelopes } from './envelope-entries.js';
import { receiveOtlp, type Signal } from './otlp.js';
import { receiveProtobuf } from './protobuf.js';
import { type Receipt, refusal } from './receipt.js';

const MAX_BODY_MIB = 8;
const MAX_BODY_BYTES = MAX_BODY_MIB * 2 ** 20;

/** The paths that take telemetry. An endpoint that ends in a slash makes some SDKs double it. */
export const INGEST_PATH = /^\/+(?:v2(?:\.1)?\/track|v1\/(traces|logs|metrics))\/?$/;

/** Undefined as soon as the body is known to be too large. The rest is then read and thrown away. */
function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      if ((bytes += chunk.length) <= MAX_BODY_BYTES) return void chunks.push(chunk);
      chunks = [];
      resolve(undefined);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}

/** Whether this is OTLP in protobuf, which is also answered in protobuf. */
export function isProtobuf({ headers }: IncomingMessage, path: string): boolean {
  return !!INGEST_PATH.exec(path)?.[1] && /protobuf/i.test(headers['content-type'] ?? '');
}

/** Reads a telemetry request in either protocol. */
export async function ingest(request: IncomingMessage, path: string): Promise<Receipt> {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
  const tooLarge = `The body is larger than ${MAX_BODY_MIB} MiB`;
  let bytes = await readBody(request);
  if (!bytes) return refusal(413, path, tooLarge);
  const signal = INGEST_PATH.exec(path)?.[1] as Signal | undefined;
  if (/grpc/i.test(type))
    return refusal(415, path, 'gRPC is not supported. Set the exporter to http/protobuf or http/json.');
  if (!/^(identity|gzip)$/i.test(encoding))
    return refusal(415, path, `The encoding "${encoding}" is not supported. Use gzip or none.`);

  // A beacon cannot set the header, so the magic number counts too.
  if (/gzip/i.test(encoding) || (bytes[0] === 0x1f && bytes[1] === 0x8b)) {
    try {
      bytes = gunzipSync(bytes, { maxOutputLength: MAX_BODY_BYTES });
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
        ? refusal(413, path, `${tooLarge} once decompressed`)
        : refusal(400, path, `The body is not valid gzip: ${describeError(error)}`);
    }
  }
  if (signal && isProtobuf(request, path)) return receiveProtobuf(signal, bytes);
  const body = new TextDecoder().decode(bytes);
  return signal ? receiveOtlp(signal, body) : receiveEnvelopes(body);
}
