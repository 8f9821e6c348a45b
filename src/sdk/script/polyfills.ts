// Private stand-ins for the ES5 bundle, whose build imports these names into every module. They do only
// what the SDK needs, defer to the browser's own where it has them, and never touch a global.
import { createAsyncAllPromise, createAsyncPromise, createAsyncResolvedPromise } from '@nevware21/ts-async';
import { getGlobal } from '@nevware21/ts-utils';
import { __assign } from 'tslib';

const native = getGlobal() as unknown as Record<string, unknown>;

let symbolCount = 0;

function TimerPromise(executor: Parameters<typeof createAsyncPromise>[0]): unknown {
  return createAsyncPromise(executor);
}
TimerPromise.resolve = createAsyncResolvedPromise;
TimerPromise.all = createAsyncAllPromise;

function textSymbol(description: string): string {
  return `@@${description}#${++symbolCount}`;
}
textSymbol.for = (key: string): string => '@@' + key;

/** Takes text keys only. */
class TextMap<Value> {
  private readonly values: Record<string, Value> = Object.create(null);

  get(key: string): Value | undefined {
    return this.values['$' + key];
  }

  has(key: string): boolean {
    return '$' + key in this.values;
  }

  set(key: string, value: Value): this {
    this.values['$' + key] = value;
    return this;
  }

  delete(key: string): boolean {
    return delete this.values['$' + key];
  }
}

/** Keeps each value in a hidden property of its key, so that it goes when the key does. */
class PropertyWeakMap<Value> {
  private readonly property = textSymbol('spanlight' + Math.random());

  get(key: object): Value | undefined {
    return Object.getOwnPropertyDescriptor(Object(key), this.property)?.value;
  }

  has(key: object): boolean {
    return !!Object.getOwnPropertyDescriptor(Object(key), this.property);
  }

  set(key: object, value: Value): this {
    if (Object.isExtensible(key)) Object.defineProperty(key, this.property, { value, configurable: true });
    return this;
  }

  delete(key: Record<string, unknown>): boolean {
    return delete key[this.property];
  }
}

/** An anchor parses URLs, against the page's base. Old ones add the default port and drop the first slash. */
function AnchorUrl(url: string): object {
  const anchor = document.createElement('a');
  anchor.href = url;
  // Only an absolute address fills in the parts.
  anchor.href = String(anchor.href);
  const { href, protocol, hostname, host, pathname } = anchor;
  return {
    href,
    protocol,
    hostname,
    host: host.replace(protocol === 'http:' ? /:80$/ : /:443$/, ''),
    pathname: pathname.replace(/^\/?/, '/'),
  };
}

const PromiseOrStandIn = native.Promise ?? TimerPromise;
const SymbolOrStandIn = native.Symbol ?? textSymbol;
const MapOrStandIn = native.Map ?? TextMap;
const WeakMapOrStandIn = native.WeakMap ?? PropertyWeakMap;
const UrlOrStandIn = typeof native.URL === 'function' ? native.URL : AnchorUrl;

export {
  native as globalThis,
  MapOrStandIn as Map,
  __assign as objectAssign,
  PromiseOrStandIn as Promise,
  SymbolOrStandIn as Symbol,
  UrlOrStandIn as URL,
  WeakMapOrStandIn as WeakMap,
};
