export { DebugPlugin, type DebugPluginOptions } from './plugin.js';
