// Finds the property names that code outside this package may see or supply. A type is exposed if it is public,
// or if it escapes: it is tagged `@wire`, or meets `any`, `unknown`, an index signature or a foreign type.
// Exposure spreads to the types of its members. An escape also spreads back to each type whose values flow in,
// since `JSON.stringify` sees members that the type at hand does not mention.
import ts from 'typescript';
import { isForeign, isHidden, isLocal, isPrivate } from './rollup.program.mjs';

const { ObjectFlags, SignatureKind, SymbolFlags, TypeFlags } = ts;

export const PUBLIC = 1;
const ESCAPED = 2;

const partsOf = (type) => (type.isUnionOrIntersection() ? type.types.flatMap(partsOf) : [type]);
const isObject = (type) => type.flags & TypeFlags.Object;
const isVariable = (type) => type.flags & TypeFlags.Instantiable;
const isInstance = (type) => type.symbol?.flags & SymbolFlags.Class;

export class Exposure {
  /** The members that may be looked for on an object of any kind. */
  probed = new Set();

  /** The members of objects that are spread together. */
  spread = new Set();

  /** The declarations of the members of each class whose instances are exposed, or pass as another type. */
  loose = new Set();

  #checker;
  #kept;
  #exposed = new Map();
  #followers = new Map();
  #compared = new Map();

  constructor(checker, kept) {
    this.#checker = checker;
    this.#kept = kept;
  }

  expose(whole, level = ESCAPED) {
    const expose = (inner) => this.expose(inner, level);
    for (const type of whole ? partsOf(whole) : []) {
      if (this.#exposed.get(type) >= level || !(isObject(type) || isVariable(type))) continue;
      if (type.symbol?.declarations?.some(isLocal)) continue;
      this.#exposed.set(type, level);
      this.#loosen(type);
      this.#followers.get(type)?.forEach(({ follower, least }) => level >= least && expose(follower));
      this.#argumentsOf(type).forEach(expose);
      if (isObject(type)) {
        if (!this.#isForeign(type)) this.#exposeMembers(type, level);
      } else if (type.isThisType || !type.isTypeParameter()) {
        [type.objectType, type.getConstraint()].forEach(expose);
      }
    }
  }

  /** Notes that values of `source` are used as `target`. */
  flow(source, target) {
    if (!source || !target || source === target) return;
    for (const from of partsOf(source)) {
      if (target.isUnion() && target.types.includes(from)) continue;
      for (const to of partsOf(target)) this.#compare(from, to);
    }
  }

  /** An assertion may bring out members that `source` does not declare. */
  cast(source, target) {
    if (source.flags & TypeFlags.Any) this.#refuseLocal(target);
    this.flow(source, target);
    for (const to of partsOf(target)) {
      if (isVariable(to)) this.expose(to);
      for (const from of partsOf(source)) {
        if (!isObject(to) || !(isObject(from) || isVariable(from))) continue;
        if (!isInstance(to) && isObject(from)) this.#follow(from, to);
        const added = to.getProperties().filter(({ name }) => !from.getProperty(name));
        added.forEach((member) => this.probed.add(member));
        if (added.length) [from, to].forEach((type) => this.#loosen(type));
      }
    }
  }

  isExposed(type) {
    return this.#exposed.has(type);
  }

  /** Notes that `source` is called as `target`. */
  flowSignature(source, target) {
    const count = Math.max(source.parameters.length, target.parameters.length);
    for (let index = 0; index < count; index++) {
      const [from, to] = [target, source].map((signature) => this.#parameterOf(signature, index));
      this.flow(from, to);
    }
    if (source.thisParameter && target.thisParameter) {
      this.flow(this.#typeOf(target.thisParameter), this.#typeOf(source.thisParameter));
    }
    this.flow(source.getReturnType(), target.getReturnType());
  }

  /** What generic code does with its type parameters, it does with the types that they stand for. */
  bind(parameters, values) {
    parameters?.forEach((parameter, index) => {
      this.#follow(parameter, values[index]);
      this.flow(values[index], parameter.getConstraint());
    });
  }

  bindArguments(type) {
    const values = this.#argumentsOf(type);
    if (values.length && !this.#isForeign(type)) this.bind(type.target.typeParameters, values);
  }

  #exposeMembers(type, level) {
    const expose = (inner) => this.expose(inner, level);
    // Behind an interface that has escaped may be any object of ours that has its members.
    const isOpen =
      level === ESCAPED && !(type.symbol?.flags & (SymbolFlags.Class | SymbolFlags.ObjectLiteral));
    type.typeParameters?.forEach((parameter) => expose(parameter.getConstraint()));
    for (const member of type.getProperties()) {
      if (isHidden(member)) continue;
      this.#kept.keepMember(member);
      if (isOpen) this.#kept.names.add(member.name);
      if (!isForeign(member) || !member.declarations) expose(this.#typeOf(member));
    }
    this.#checker.getIndexInfosOfType(type).forEach((index) => expose(index.type));
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      expose(signature.getReturnType());
      if (isHidden({ declarations: signature.declaration && [signature.declaration] })) continue;
      signature.typeParameters?.forEach((parameter) => expose(parameter.getConstraint()));
      for (const parameter of signature.parameters) expose(this.#typeOf(parameter));
    }
  }

  #compare(from, to) {
    if (from === to || !this.#isNewPair(from, to)) return;
    if (this.#isOpaque(to)) return this.expose(from);
    if (this.#isOpaque(from)) {
      if (isObject(to)) to.getProperties().forEach((member) => this.probed.add(member));
      return from.symbol?.flags & SymbolFlags.ObjectLiteral || this.expose(to);
    }
    if (isVariable(from) || isVariable(to)) {
      if (isVariable(from)) this.#follow(from, to);
      if (isVariable(to)) this.#follow(to, from);
      const [given, wanted] = [from, to].map((type) => (isVariable(type) ? type.getConstraint() : type));
      return this.flow(given, wanted);
    }
    if (!isObject(to)) return;
    if (!isObject(from)) {
      // Text and numbers have members too.
      const primitive = this.#checker.getApparentType(from);
      const shared = to.getProperties().filter(({ name }) => primitive.getProperty(name));
      return shared.forEach((member) => this.#kept.keepMember(member));
    }
    if (from.symbol !== to.symbol && !to.symbol?.declarations?.some(isLocal)) this.#loosen(from);
    if (this.#isForeign(from) && this.#isForeign(to)) return this.#compareArguments(from, to);
    if (!isInstance(from)) this.#follow(to, from, ESCAPED);
    if (this.#isForeign(from) && !isInstance(to) && !to.getCallSignatures().length) this.expose(to);
    if (this.#isForeign(to) && !isInstance(from)) this.expose(from);
    if (from.target && from.target === to.target && this.#argumentsOf(from).length) {
      return this.#compareArguments(from, to);
    }
    this.#compareMembers(from, to);
  }

  #compareMembers(from, to) {
    for (const wanted of to.getProperties()) {
      const given = this.#checker.getPropertyOfType(from, wanted.name);
      if (!given || given === wanted) continue;
      this.#kept.link(given, wanted);
      if (isPrivate(given) !== isPrivate(wanted)) this.#kept.pin(wanted.name);
      this.flow(this.#typeOf(given), this.#typeOf(wanted));
    }
    for (const [table, other] of [
      [to, from],
      [from, to],
    ]) {
      for (const index of this.#checker.getIndexInfosOfType(table)) {
        const members = other.getProperties().filter((member) => !isHidden(member));
        members.forEach((member) => this.#kept.keepMember(member));
        const values = members.map((member) => this.#typeOf(member));
        for (const value of [...values, other.getStringIndexType(), other.getNumberIndexType()]) {
          if (table === to) this.flow(value, index.type);
          else this.flow(index.type, value);
        }
      }
    }
    for (const kind of [SignatureKind.Call, SignatureKind.Construct]) {
      for (const source of this.#checker.getSignaturesOfType(from, kind)) {
        for (const target of this.#checker.getSignaturesOfType(to, kind)) this.flowSignature(source, target);
      }
    }
  }

  /** Arrays, maps, promises and the like hand on what they hold. */
  #compareArguments(from, to) {
    const [given, wanted] = [this.#argumentsOf(from), this.#argumentsOf(to)];
    const isAlike = from.target === to.target;
    const isIteration = /Itera/.test(to.symbol?.name);
    given.forEach((source, index) => {
      const targets = isAlike ? [wanted[index]] : isIteration ? wanted.slice(0, 1) : wanted;
      targets.forEach((target) => this.flow(source, target));
    });
  }

  /** Exposes `follower` if `leader` ever is, at `least` at that level. */
  #follow(leader, follower, least = PUBLIC) {
    const level = this.#exposed.get(leader);
    if (level >= least) this.expose(follower, level);
    if (!this.#followers.has(leader)) this.#followers.set(leader, []);
    this.#followers.get(leader).push({ follower, least });
  }

  /** What is asserted of `any`, such as parsed JSON, was made elsewhere. It would lack the short names. */
  #refuseLocal(whole, seen = new Set()) {
    for (const type of partsOf(whole).filter((part) => isObject(part) && !seen.has(part))) {
      seen.add(type);
      if (type.symbol?.declarations?.some(isLocal))
        throw new Error(`${type.symbol.name} is tagged @local, but is asserted of a value of type any.`);
      const members = this.#isForeign(type) || isInstance(type) ? [] : type.getProperties();
      const inner = [...this.#argumentsOf(type), ...members.map((member) => this.#typeOf(member))];
      inner.forEach((part) => this.#refuseLocal(part, seen));
    }
  }

  #loosen(type) {
    if (!isInstance(type)) return;
    for (const { declarations } of type.getProperties())
      declarations?.forEach((node) => this.loose.add(node));
  }

  #isNewPair(from, to) {
    if (!this.#compared.has(from)) this.#compared.set(from, new Set());
    const targets = this.#compared.get(from);
    return !targets.has(to) && targets.add(to);
  }

  /** `any`, `unknown`, `object` or `{}`. */
  #isOpaque(type) {
    if (type.flags & (TypeFlags.Any | TypeFlags.Unknown | TypeFlags.NonPrimitive)) return true;
    return this.#checker.isEmptyAnonymousObjectType(type);
  }

  #isForeign(type) {
    if (this.#checker.isTupleType(type)) return true;
    if (type.objectFlags & ObjectFlags.Anonymous && type.getCallSignatures().length) return false;
    return !(type.objectFlags & ObjectFlags.Mapped) && !!type.symbol && isForeign(type.symbol);
  }

  #argumentsOf(type) {
    if (!isObject(type) || !(type.objectFlags & ObjectFlags.Reference)) return [];
    return this.#checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0);
  }

  #parameterOf(signature, index) {
    const isPresent = index < signature.parameters.length || ts.signatureHasRestParameter(signature);
    return isPresent ? signature.getTypeParameterAtPosition(index) : undefined;
  }

  #typeOf(symbol) {
    return this.#checker.getTypeOfSymbol(symbol);
  }
}
