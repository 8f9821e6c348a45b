import { isPromiseLike } from '@nevware21/ts-utils';
import type { IOTelAttributes } from '../context/span-types.js';
import { optionalGlobal } from '../platform/globals.js';
import { attempt, ignore } from '../platform/guard.js';
import { isObject, keysOf, put, read, toPlain } from '../platform/values.js';
import { describeError } from '../core/observers/diagnostics.js';
import type { IResource } from '../core/pipeline/item.js';
import { browserDetector, type IResourceDetector, sdkDetector } from './detectors.js';
import { envDetector } from './env-detector.js';

export const UNKNOWN_SERVICE = 'unknown_service';

/** The options of `createResource`. */
export interface IResourceOptions {
  /** Wins over `service.name` in `attributes`. */
  serviceName?: string;
  /** These win over what `detectors` find. */
  attributes?: IOTelAttributes;
  schemaUrl?: string;
  /** They run in order, after the built-in ones for the SDK and the browser. Later ones win. */
  detectors?: IResourceDetector[];
  /** False leaves out the built-in detectors and the default service name. */
  defaults?: boolean;
}

/** A resource that cannot change. */
export interface IImmutableResource extends IResource {
  /** A new resource in which `other` wins. If the two schema URLs differ, it has none. */
  merge(other: IResource | null | undefined): IImmutableResource;
}

function frozen<T>(value: T): T {
  for (const key of keysOf(value)) frozen(read(value, key));
  return isObject(value) ? Object.freeze(value) : value;
}

class Resource implements IImmutableResource {
  readonly attributes: IOTelAttributes = {};
  readonly schemaUrl?: string;

  constructor(sources: (Partial<IResource> | null | undefined)[]) {
    const schemaUrls: string[] = [];
    for (const source of sources) {
      const attributes = read(source, 'attributes');
      for (const key of keysOf(attributes)) {
        const value = read(attributes, key);
        // OpenTelemetry's detectors promise some values, and an immutable resource cannot wait for them.
        if (isPromiseLike(value)) value.then(ignore, ignore);
        else if (key && value != null) put(this.attributes, key, toPlain(value));
      }
      const schemaUrl = read(source, 'schemaUrl');
      if (schemaUrl && typeof schemaUrl === 'string') schemaUrls.push(schemaUrl);
    }
    this.schemaUrl = schemaUrls.every((url) => url === schemaUrls[0]) ? schemaUrls[0] : undefined;
    frozen(this);
  }

  merge(other: IResource | null | undefined): IImmutableResource {
    return mergeResources(this, other);
  }
}

/** Later resources win. */
export function mergeResources(...resources: (Partial<IResource> | null | undefined)[]): IImmutableResource {
  return new Resource(resources);
}

/** A resource is made before there is an instance whose diagnostics could take this. */
function reportDetector(error: unknown): void {
  optionalGlobal('console')?.warn(`Spanlight skipped a resource detector: ${describeError(error)}`);
}

/**
 * Describes what produces the telemetry, for `config.resource`. From weakest to strongest: the built-in
 * detectors, `detectors`, `attributes`, `serviceName`, `OTEL_RESOURCE_ATTRIBUTES`, `OTEL_SERVICE_NAME`.
 */
export function createResource(options?: IResourceOptions): IImmutableResource {
  const { serviceName, attributes, schemaUrl, detectors, defaults = true } = options ?? {};
  const detect = (detector: IResourceDetector): Partial<IResource> | undefined =>
    attempt(reportDetector, () => detector.detect());
  const own = mergeResources(...([] as IResourceDetector[]).concat(detectors ?? []).map(detect), {
    attributes,
    schemaUrl,
  }).merge({ attributes: { 'service.name': serviceName || undefined } });
  if (!defaults) return own;
  const unnamed = { attributes: { 'service.name': UNKNOWN_SERVICE } };
  return mergeResources(unnamed, detect(sdkDetector), detect(browserDetector), own, detect(envDetector));
}

let detected: IResource | undefined;

/** What stands in for a missing `config.resource`. */
export function defaultResource(): IResource {
  return (detected ??= createResource());
}
