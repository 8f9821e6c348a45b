// The record of which properties keep their names.
import { isForeign } from './rollup.program.mjs';

export class Kept {
  /** Names that stay on every member that is not sealed. */
  names = new Set();
  #sealed = new Set();
  #pinned = new Set();
  #declarations = new Set();
  #links = new Map();

  /** Keeps `name` even on a sealed member. */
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

  /** Notes that the types show every use of a member, so its name means nothing. Call it after all links. */
  seal(symbol) {
    symbol.declarations.forEach((declaration) => this.#spread(declaration, this.#sealed));
  }

  /** Whether no other declaration stands for the same property. */
  standsAlone({ declarations }) {
    const isOwn = (other) => declarations.includes(other);
    return declarations.every(
      (node) => this.#sealed.has(node) && [...(this.#links.get(node) ?? [])].every(isOwn),
    );
  }

  has(symbol) {
    if (this.#pinned.has(symbol.name) || isForeign(symbol)) return true;
    const isIn = (set) => symbol.declarations.some((node) => set.has(node));
    return isIn(this.#declarations) || (this.names.has(symbol.name) && !isIn(this.#sealed));
  }

  #keep(declaration) {
    this.#spread(declaration, this.#declarations);
  }

  #spread(declaration, set) {
    if (set.has(declaration)) return;
    set.add(declaration);
    this.#links.get(declaration)?.forEach((other) => this.#spread(other, set));
  }
}
