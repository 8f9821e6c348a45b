import { listen, type Stop } from '../../platform/guard.js';
import { clickAttributes } from './click-attributes.js';
import type { ClickTarget } from './click-target.js';
import { onUserClick } from './clicks.js';
import { eventInstrumentation, type Observation } from './event.js';

function observeAllButtons({ parts, emit }: Observation): Stop[] {
  const send = (event: MouseEvent): void => {
    const attributes = clickAttributes(event, parts.redaction.redact);
    if (attributes) emit({ attributes });
  };
  // The right button causes an `auxclick` too, in some browsers.
  const onButton = (type: string, button: number): Stop =>
    listen<MouseEvent>(
      globalThis,
      type,
      (event) => event.isTrusted && event.button === button && send(event),
      parts.diagnostics.report,
      true,
    );
  return [onUserClick(parts, send), onButton('auxclick', 1), onButton('contextmenu', 2)];
}

function observeClicks({ parts, emit }: Observation): Stop[] {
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
  otelBrowserName: 'browser.user_action.click',
  defaultPerMinute: 120,
  observe: (observation) => (observation.isOtelBrowser ? observeAllButtons : observeClicks)(observation),
});
