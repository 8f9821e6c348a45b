// The record of which properties keep their names.
import { isForeign, isPrivate } from './rollup.program.mjs';

export class Kept {
  /** Names that stay on every member that is not `private`. */
  names = new Set();
  #pinned = new Set();
  #declarations = new Set();
  #links = new Map();

  /** Keeps `name` even on a `private` member. */
  pin(name) {
    this.names.add(name);
    this.#pinned.add(name);
  }

  keepMember(symbol) {
    if (!symbol.declarations?.length) this.names.add(symbol.name);
    symbol.declarations?.forEach((declaration) => this.#keep(declaration));
  }

  /** Notes that the symbols stand for one property at run time, so all keep the name or none does. */
  link(...symbols) {
    if (symbols.some(isForeign)) return symbols.forEach((symbol) => this.keepMember(symbol));
    const declarations = symbols.flatMap((symbol) => symbol.declarations);
    for (const declaration of declarations) {
      if (!this.#links.has(declaration)) this.#links.set(declaration, new Set());
      declarations.forEach((other) => this.#links.get(declaration).add(other));
    }
    if (declarations.some((declaration) => this.#declarations.has(declaration))) {
      declarations.forEach((declaration) => this.#keep(declaration));
    }
  }

  has(symbol) {
    if (this.#pinned.has(symbol.name) || isForeign(symbol)) return true;
    if (isPrivate(symbol)) return false;
    return this.names.has(symbol.name) || symbol.declarations.some((node) => this.#declarations.has(node));
  }

  #keep(declaration) {
    if (this.#declarations.has(declaration)) return;
    this.#declarations.add(declaration);
    this.#links.get(declaration)?.forEach((other) => this.#keep(other));
  }
}
