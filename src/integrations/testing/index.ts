export { ConsoleExporter } from './console-exporter.js';
export { InMemoryExporter } from './in-memory-exporter.js';
