import { resourceFromEnvironment } from '#server-only';
import type { IResourceDetector } from './detectors.js';

/** Reads `OTEL_RESOURCE_ATTRIBUTES` and `OTEL_SERVICE_NAME`. In a bundle for browsers it finds nothing. */
export const envDetector: IResourceDetector = {
  detect: () => ({ attributes: resourceFromEnvironment?.() ?? {} }),
};
