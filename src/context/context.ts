/** An immutable set of values that follows one flow of work. It has the shape of OpenTelemetry's `Context`. */
export interface Context {
  /** The value under `key`, if there is one. */
  getValue(key: symbol): unknown;
  /** A new context that has `value` under `key`. */
  setValue(key: symbol, value: unknown): Context;
  /** A new context without `key`. */
  deleteValue(key: symbol): Context;
}

class ValueContext implements Context {
  constructor(
    private readonly key?: symbol,
    private readonly value?: unknown,
    private readonly rest?: ValueContext,
  ) {}

  getValue(key: symbol): unknown {
    return key === this.key ? this.value : this.rest?.getValue(key);
  }

  setValue(key: symbol, value: unknown): Context {
    return new ValueContext(key, value, this.deleteValue(key));
  }

  /** Old values are unlinked, not shadowed, so that an endless chain of spans keeps none of them alive. */
  deleteValue(key: symbol): ValueContext {
    if (!this.rest) return this;
    if (key === this.key) return this.rest;
    const rest = this.rest.deleteValue(key);
    return rest === this.rest ? this : new ValueContext(this.key, this.value, rest);
  }
}

/** The context with nothing in it. */
export const ROOT_CONTEXT: Context = /* @__PURE__ */ new ValueContext();

/** Where OpenTelemetry keeps the span in a context. Samplers and propagators of both SDKs look here. */
export const SPAN_KEY = /* @__PURE__ */ Symbol.for('OpenTelemetry Context Key SPAN');
