import type { IDistributedTraceContext } from '../context/span-types.js';
import { Connector } from './config/connector.js';
import type { Options } from './config/options.js';
import { Settings } from './config/settings.js';
import type { DiscardReasonName } from './enums.js';
import { Lifetime } from './lifetime.js';
import { Diagnostics } from './observers/diagnostics.js';
import { Observers } from './observers/observers.js';
import type { IDiagnosticLogger } from './observers/types.js';
import type { Parts, PluginDirectory, Sink } from './parts.js';
import { ConsentGate } from './pipeline/consent.js';
import type { ITelemetryItem } from './pipeline/item.js';
import { createRedactor } from './pipeline/redact.js';
import { Tracing } from './tracing.js';

/** The members of a core that parts go through each time, since an app may replace them. */
interface Overridable {
  logger: IDiagnosticLogger;
  track(item: ITelemetryItem): void;
  getTraceCtx(): IDistributedTraceContext;
}

/** Makes the parts of one core, each from those before it. Items end up with `owner.track` or with `discard`. */
export function createParts(
  config: Options | undefined,
  owner: Overridable,
  discard: (item: ITelemetryItem, reason: DiscardReasonName) => void,
  plugins: PluginDirectory,
): Parts {
  const lifetime = new Lifetime();
  const diagnostics: Diagnostics = new Diagnostics(owner, () => settings.values.enableDebug);
  const settings = new Settings(diagnostics, lifetime);
  settings.use(config);
  const consent = new ConsentGate(settings, diagnostics);
  consent.look();
  const sink: Sink = {
    track: (item, begun) =>
      begun === undefined || consent.holdsSince(begun) ? owner.track(item) : discard(item, 'ConsentDenied'),
    drop(item, reason) {
      discard(item, reason);
      return false;
    },
  };
  return {
    settings,
    diagnostics,
    lifetime,
    consent,
    connector: new Connector(settings, diagnostics),
    observers: new Observers(settings, diagnostics.reportCallback),
    tracing: new Tracing(consent, () => owner.getTraceCtx()),
    sink,
    plugins,
    redaction: { redact: createRedactor({}) },
  };
}
