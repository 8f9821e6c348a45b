import type { Stop } from '../../platform/guard.js';
import type { ClickTarget } from './click-target.js';
import { onUserClick } from './clicks.js';
import { eventInstrumentation, type Observation } from './event.js';

function observe({ parts, emit }: Observation): Stop[] {
  const onClick = (event: MouseEvent, target: ClickTarget): void => {
    const body = {
      user_action_type: 'click',
      element: target.element,
      element_xpath: target.xpath,
      // A click from the keyboard has no place.
      click_coordinates: event.detail ? `${Math.round(event.pageX)}X${Math.round(event.pageY)}` : undefined,
      ...target.tags,
    };
    emit({ body });
  };
  return [onUserClick(parts, onClick)];
}

/** `browser.user_action`: each click that the user makes. */
export const userActionInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.user_action',
  defaultPerMinute: 120,
  observe,
});
