export { type IOtlpOptions, OtlpChannel } from './channel.js';
export type { IOtlpEncoding } from './encoding.js';
export { protobuf } from './protobuf/index.js';
