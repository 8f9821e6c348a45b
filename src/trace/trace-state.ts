import type { ITraceState } from '../context/span-types.js';

const MAX_MEMBERS = 32;
const MAX_HEADER_LENGTH = 512;
const LONG_MEMBER_LENGTH = 128;

const KEY = /^[a-z\d][a-z\d_*/@-]{0,255}$/;
const VALUE = /^[ -+\--<>-~]{0,255}[!-+\--<>-~]$/;

type Member = [key: string, value: string];

function isValid([key, value]: Member): boolean {
  return KEY.test(key) && VALUE.test(value);
}

class TraceState implements ITraceState {
  constructor(private readonly members: Member[]) {}

  get(key: string): string | undefined {
    return this.members.filter((member) => member[0] === key)[0]?.[1];
  }

  /** A changed member moves to the front. An invalid one changes nothing. */
  set(key: string, value: string): ITraceState {
    const member: Member = [key, value];
    return isValid(member)
      ? new TraceState([member].concat(this.unset(key).members).slice(0, MAX_MEMBERS))
      : this;
  }

  unset(key: string): TraceState {
    return new TraceState(this.members.filter((member) => member[0] !== key));
  }

  /** If it is too long for a header, whole members go: the long ones first, then from the end. */
  serialize(): string {
    const parts = this.members.map((member) => member.join('='));
    while (parts.join().length > MAX_HEADER_LENGTH) {
      parts.splice(parts.map((part) => part.length > LONG_MEMBER_LENGTH).lastIndexOf(true), 1);
    }
    return parts.join();
  }
}

/** Whether a `tracestate` header is well formed as a whole: no member is invalid, and they are not too many. */
export function isValidTraceState(header: string): boolean {
  const members = header
    .split(',')
    .filter((part) => part.trim())
    .map((part) => part.trim().split('=') as Member);
  return members.length <= MAX_MEMBERS && members.every((member) => member.length === 2 && isValid(member));
}

/** Reads a W3C `tracestate` header. Invalid and repeated members are left out. */
export function createTraceState(header = ''): ITraceState {
  const members: Member[] = [];
  for (const part of String(header).split(',', 4 * MAX_MEMBERS)) {
    const member = part.trim().split('=') as Member;
    const isNew = !members.some(([key]) => key === member[0]);
    if (member.length === 2 && isValid(member) && isNew && members.length < MAX_MEMBERS) members.push(member);
  }
  return new TraceState(members);
}
