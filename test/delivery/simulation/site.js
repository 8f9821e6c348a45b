import { createItem } from './items.js';

/** The app's code on one page: an instance of the SDK for each of the setup's apps. */
export class Site {
  /** The present instance of each app. */
  instances = [];
  /** Those too that have been unloaded. */
  everyInstance = [];
  #world;
  #copies = [];

  constructor(world, page) {
    this.#world = world;
    this.page = page;
    page.site = this;
    this.consent = page.tab.consent;
    this.connection = page.tab.connection;
    world.witness.consentChanged(page);
    world.setup.apps.forEach((_, index) => this.load(index));
  }

  load(index) {
    const { setup, witness, clock, runSdk } = this.#world;
    const { channels, copy, asksForHeaders, hasOfflineStore, config } = setup.apps[index];
    const sdk = (this.#copies[copy] ??= runSdk(this.page));
    const getHeaders = asksForHeaders
      ? () => new Promise((resolve) => clock.after(20, () => resolve({ token: 'secret' }), this.page))
      : undefined;
    const { connectionString, url } = this.#addressOf(index);
    const api = new sdk.ApplicationInsights({
      config: {
        ...config,
        connectionString,
        getHeaders,
        consent: this.consent,
        extensions: [
          ...(url ? [new sdk.OtlpChannel({ url, getHeaders })] : []),
          ...(hasOfflineStore ? [new sdk.OfflineStore()] : []),
        ],
      },
    });
    const instance = { api, page: this.page, channels, config, reasons: sdk.EventsDiscardedReason };
    this.instances[index] = instance;
    this.everyInstance.push(instance);
    witness.follow(instance);
    api.loadAppInsights();
  }

  track(instance, count, paddingBytes = 0) {
    for (let made = 0; made < count; made++)
      instance.api.core.track(createItem(this.#world.witness.tracking(instance), paddingBytes));
  }

  /** `value` is whatever the app passes. All but two texts mean that the user has not answered. */
  setConsent(value, isThroughConfig) {
    this.consent = this.page.tab.consent = value === 'granted' || value === 'denied' ? value : 'pending';
    this.#world.witness.consentChanged(this.page);
    for (const { api } of this.everyInstance) {
      if (isThroughConfig) api.updateCfg({ consent: value });
      else api.setConsent(value);
    }
  }

  reconnect() {
    this.connection = this.page.tab.connection = 1 - this.connection;
    this.#world.connectionsUsed.add(this.connection);
    this.instances.forEach(({ api }, index) => {
      const { connectionString, url } = this.#addressOf(index);
      api.updateCfg({ connectionString, extensionConfig: { OtlpChannel: { url } } });
    });
  }

  #addressOf(index) {
    const { channels, resource } = this.#world.setup.apps[index];
    const name = `${resource}${this.connection}`;
    const key = `00000000-0000-4000-8000-0000000000${name}`;
    return {
      connectionString: channels.includes('sender')
        ? `InstrumentationKey=${key};IngestionEndpoint=https://ingest${name}.test`
        : undefined,
      url: channels.includes('otlp') ? `https://otlp${name}.test` : undefined,
    };
  }
}
