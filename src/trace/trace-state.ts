import type { ITraceState } from '../context/span-types.js';

const MAX_MEMBERS = 32;
const MAX_HEADER_LENGTH = 512;
const LONG_MEMBER_LENGTH = 128;

/** `key=value`, each of the characters and the length that the W3C allows. */
const MEMBER = /^[a-z\d][a-z\d_*/@-]{0,255}=[ -+\--<>-~]{0,255}[!-+\--<>-~]$/;

const keyOf = (member: string): string => member.split('=')[0];

class TraceState implements ITraceState {
  private readonly members: string[];

  /** Of members with the same key, the first counts. */
  constructor(members: string[]) {
    const keys = members.map(keyOf);
    this.members = members.filter((_, index) => keys.indexOf(keys[index]) === index).slice(0, MAX_MEMBERS);
  }

  get(key: string): string | undefined {
    return this.members.filter((member) => keyOf(member) === key)[0]?.split('=')[1];
  }

  /** A changed member moves to the front. An invalid one changes nothing. */
  set(key: string, value: string): ITraceState {
    const member = `${key}=${value}`;
    return MEMBER.test(member) ? new TraceState([member, ...this.members]) : this;
  }

  unset(key: string): ITraceState {
    return new TraceState(this.members.filter((member) => keyOf(member) !== key));
  }

  /** If it is too long for a header, whole members go: the long ones first, then from the end. */
  serialize(): string {
    const kept = this.members.slice();
    while (kept.join().length > MAX_HEADER_LENGTH) {
      kept.splice(kept.map((member) => member.length > LONG_MEMBER_LENGTH).lastIndexOf(true), 1);
    }
    return kept.join();
  }
}

/** Whether a `tracestate` header is well formed as a whole: no member is invalid, and they are not too many. */
export function isValidTraceState(header: string): boolean {
  const members = header.split(',').filter((member) => member.trim());
  return members.length <= MAX_MEMBERS && members.every((member) => MEMBER.test(member.trim()));
}

/** Reads a W3C `tracestate` header. Invalid and repeated members are left out. */
export function createTraceState(header = ''): ITraceState {
  return new TraceState(
    String(header)
      .split(',', 4 * MAX_MEMBERS)
      .map((member) => member.trim())
      .filter((member) => MEMBER.test(member)),
  );
}
