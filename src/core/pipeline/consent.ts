import { Callbacks } from '../../platform/callbacks.js';
import { attempt, type Stop } from '../../platform/guard.js';
import type { Consent } from '../config/options.js';
import type { Settings } from '../config/settings.js';
import { DiagnosticCode } from '../enums.js';
import type { Diagnostics } from '../observers/diagnostics.js';

/** Stands for the moment at which some work began. See {@link ConsentGate.mark}. */
export type ConsentMark = number;

/** The one reader of `config.consent`. Ask it at the last moment before a write or a request. */
export class ConsentGate {
  private readonly holders = new Callbacks<() => void>();
  /** The `sequence` of the last item that came in, and of the last that did so before a denial. */
  lastSequence = 0;
  private deniedSequence = 0;
  private denials = 0;
  private wasDenied = false;

  constructor(
    private readonly settings: Settings,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Whatever is not plainly a yes or a no is no answer yet. */
  get state(): Consent {
    return this.isGranted ? 'granted' : this.isDenied ? 'denied' : 'pending';
  }

  get isGranted(): boolean {
    return this.settings.values.consent === 'granted';
  }

  get isDenied(): boolean {
    return this.settings.values.consent === 'denied';
  }

  /** What describes the page's past, such as its referrer or its load, may be sent only while this is false. */
  get hasBeenDenied(): boolean {
    return !this.holdsSince(0);
  }

  /** For work that becomes an item later, such as a span: what began under a denial must not outlast it. */
  mark(): ConsentMark {
    return this.isDenied ? NaN : this.denials;
  }

  /** Whether consent has not been denied at any moment since `mark` was taken. */
  holdsSince(mark: ConsentMark): boolean {
    return mark === this.mark();
  }

  /** Whether an item may still go on. A plugin may have kept it, or an initializer have denied consent. */
  allows(sequence = Infinity): boolean {
    return !this.isDenied && sequence > this.deniedSequence;
  }

  /** Has a holder of data forget it at each denial, and now if consent is denied. It outlasts unloading. */
  onDeny(forget: () => void): Stop {
    if (this.isDenied) attempt(this.diagnostics.report, forget);
    return this.holders.add(forget);
  }

  /** Tells the holders if consent has been denied since the last look. */
  look(): void {
    const { wasDenied } = this;
    this.wasDenied = this.isDenied;
    if (wasDenied || !this.wasDenied) return;
    this.denials++;
    this.deniedSequence = this.lastSequence;
    for (const forget of this.holders.all) attempt(this.diagnostics.report, forget);
  }

  /** Follows the config until the core unloads. A denial counts even if the same task takes it back. */
  follow(): void {
    const { settings } = this;
    settings.watch(() => this.look(), true);
    settings.watch(() => {
      if (settings.values.consent === this.state) return;
      settings.values.consent = 'pending';
      this.diagnostics.warn(
        DiagnosticCode.InvalidConfig,
        'consent must be "pending", "granted" or "denied". It counts as pending.',
      );
    });
  }
}
