export { DebugPlugin, type IDebugPluginOptions } from './plugin.js';
