export { type IOtlpOptions, OtlpChannel } from './channel.js';
