import { connectFromEnvironment } from '#server-only';
import { attempt, type Stop } from '../../platform/guard.js';
import { isThenable } from '../../platform/outcome.js';
import { startTimer } from '../../platform/timers.js';
import { isSameList } from '../../platform/values.js';
import { type Connection, GLOBAL_ENDPOINT, parseConnectionString, unwrap } from './connection-string.js';
import { Callbacks } from '../../platform/callbacks.js';
import type { Settings } from './settings.js';
import { describeError, type Diagnostics } from '../observers/diagnostics.js';
import { DiagnosticCode } from '../enums.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Works out the key and the endpoint from the config, whose three sources may each be a promise. */
export class Connector {
  /** Undefined while a promise is open, and when the settings are missing or unusable. */
  connection?: Connection;
  isPending = false;
  private readonly hooks = new Callbacks<() => void>();
  private stopWaiting?: Stop;
  /** The key that was copied to the config from a connection string, as opposed to one that the app gave. */
  private copiedKey?: string;
  private usedSettings: unknown[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Has `hook` run whenever the connection has changed or has failed, until the result is called. */
  onConnect(hook: () => void): Stop {
    return this.hooks.add(hook);
  }

  /** Settles once no promised setting is open. */
  settled(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.onConnect(() => resolve(stop()));
    });
  }

  /** Connects, and again whenever the settings change. Throws if they are at hand now and unusable. */
  start(keyIsOptional: boolean): void {
    if (connectFromEnvironment) connectFromEnvironment(this.settings.values, keyIsOptional);
    this.connect(keyIsOptional);
    this.settings.watch(() => {
      if (isSameList(this.readSettings(), this.usedSettings)) return;
      this.guarded(() => this.connect(keyIsOptional));
    });
  }

  private readSettings(): unknown[] {
    const { connectionString, instrumentationKey, endpointUrl, userOverrideEndpointUrl } =
      this.settings.values;
    return [connectionString, instrumentationKey, endpointUrl, userOverrideEndpointUrl];
  }

  private connect(keyIsOptional: boolean): void {
    const sources = (this.usedSettings = this.readSettings());
    this.stop();
    this.connection = undefined;
    if (!sources.some(isThenable)) return this.resolve(sources, keyIsOptional);

    this.isPending = true;
    const timeout = this.settings.get('initTimeOut');
    const stopTimer = (this.stopWaiting = startTimer(
      () => this.fail(`The promised connection settings did not arrive within ${timeout} ms.`),
      timeout,
      this.diagnostics.report,
    ));
    const unlessOutdated = (action: () => void): void => {
      if (this.stopWaiting !== stopTimer) return;
      this.stop();
      this.guarded(action);
    };
    Promise.all(sources).then(
      (values) => unlessOutdated(() => this.resolve(values, keyIsOptional)),
      (reason: unknown) =>
        unlessOutdated(() => this.fail(`The promised connection settings failed: ${describeError(reason)}`)),
    );
  }

  private onSettled(): void {
    for (const hook of this.hooks.all) attempt(this.diagnostics.report, hook);
  }

  private guarded(action: () => void): void {
    attempt((error) => this.fail(describeError(error)), action);
  }

  private fail(message: string): void {
    this.isPending = false;
    this.tell(message);
    this.onSettled();
  }

  /** Nobody can catch this, and without a connection no diagnostic can be sent, so it goes to the console. */
  private tell(message: string): void {
    this.diagnostics.logger.errorToConsole?.(message);
    this.diagnostics.warn(DiagnosticCode.InvalidConfig, message);
  }

  stop(): void {
    this.stopWaiting?.();
    this.stopWaiting = undefined;
    this.isPending = false;
  }

  /** A placeholder that a build has left in is passed over, if the SDK can do without. A faulty endpoint never is. */
  private parse(text: unknown, isSpare: unknown): Connection | undefined {
    try {
      return parseConnectionString(text);
    } catch (error) {
      if (!isSpare || /endpoint|https?:/i.test(String(text))) throw error;
      this.tell(describeError(error));
      return undefined;
    }
  }

  private resolve([text, configKey, configUrl, override]: unknown[], keyIsOptional: boolean): void {
    const { diagnostics } = this;
    const config = this.settings.values;
    const isOff = this.settings.get('disableTelemetry');
    const parsed = text ? this.parse(text, isOff || (configKey && configKey !== this.copiedKey)) : undefined;
    const instrumentationKey = parsed?.instrumentationKey || unwrap(String(configKey ?? ''));
    if (instrumentationKey) {
      const endpointUrl = unwrap(String(override || parsed?.endpointUrl || configUrl || GLOBAL_ENDPOINT));
      if (!UUID.test(instrumentationKey) && !config.disableInstrumentationKeyValidation) {
        diagnostics.warn(
          DiagnosticCode.InvalidConfig,
          `The instrumentation key "${instrumentationKey}" is not a UUID.`,
        );
      }
      if (endpointUrl === GLOBAL_ENDPOINT && configUrl && configUrl !== endpointUrl) {
        diagnostics.warn(
          DiagnosticCode.InvalidConfig,
          'endpointUrl is ignored beside a connection string. Use userOverrideEndpointUrl.',
        );
      }
      this.connection = { instrumentationKey, endpointUrl };
      // Apps and plugins read these two from the config.
      if (parsed) Object.assign(config, this.connection);
      if (parsed?.instrumentationKey) this.copiedKey = instrumentationKey;
      this.usedSettings = this.readSettings();
    } else if (!isOff && (parsed || !keyIsOptional)) {
      throw new Error(
        parsed
          ? 'The connection string has no InstrumentationKey.'
          : 'Set connectionString or instrumentationKey.',
      );
    }
    this.onSettled();
  }
}
