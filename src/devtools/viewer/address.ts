import { attempt, ignore } from '../../platform/guard.js';
import type { Place } from '../view/view-state.js';

/** The place that the page's URL names, after its `#`. */
export const placeInAddress = (): Place => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** Only a change of tab is a step for the Back button. */
export function showInAddress(place: Place, isNewTab: boolean): void {
  const fields = Object.entries(place as Record<string, string>).filter(([, value]) => value);
  const url = `#${new URLSearchParams(fields).toString()}`;
  // Safari throws after 100 changes in 10 seconds, which a held key can reach.
  attempt(ignore, () => history[isNewTab ? 'pushState' : 'replaceState'](null, '', url));
}
