import { registry } from '../../platform/registry.js';
import { fold } from '../../platform/fold.js';

/**
 * All of a page's keepalive requests and beacons may carry 64 KiB at one time. The rest is left to the app:
 * whichever request went over the limit would be refused whole.
 */
export const KEEPALIVE_BUDGET = 58000;

export function keepaliveRoom(): number {
  return KEEPALIVE_BUDGET - registry().keepaliveBytes;
}

/** The room that a destination may fill at exit. Only its own errors may take what the errors of others need. */
export function exitRoom(ownErrorBytes: number): number {
  const room = keepaliveRoom();
  const spare = fold(registry().neighbours, (rest, neighbour) => rest - neighbour.errorBytes(), room);
  return Math.min(room, ownErrorBytes + Math.max(0, spare));
}
