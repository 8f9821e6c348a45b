import type { ICustomProperties } from '../../core/pipeline/item.js';
import { type Redactor, shorten } from '../../platform/secrets.js';
import { MAX_STEPS, MAX_TAG_LENGTH, MAX_TAG_VALUES, TAG_ATTRIBUTE } from './click-target.js';

const BUTTONS = ['left', 'middle', 'right'];

/** The tag and the classes, and the position where a sibling has those too. */
function stepOf(element: Element): string {
  const step = [element.localName, ...element.classList].map((name) => CSS.escape(name)).join('.');
  const siblings = [...(element.parentElement?.children ?? [])];
  const isAmbiguous = siblings.some((sibling) => sibling !== element && sibling.matches(step));
  return isAmbiguous ? `${step}:nth-child(${siblings.indexOf(element) + 1})` : step;
}

/** `path` is an element and its ancestors. The selector begins at the nearest one whose id is unique. */
function selectorOf(path: Element[]): string {
  const steps: string[] = [];
  for (const element of path.slice(0, MAX_STEPS)) {
    const id = element.getAttribute('id');
    const byId = id && '#' + CSS.escape(id);
    const isUnique = byId && document.querySelectorAll(byId).length === 1;
    steps.unshift(isUnique ? byId : stepOf(element));
    if (isUnique) break;
  }
  return steps.join(' > ');
}

/** The attributes of `browser.user_action.click`. Undefined if no element was clicked, or a disabled one. */
export function clickAttributes(event: MouseEvent, redact: Redactor): ICustomProperties | undefined {
  const path = event
    .composedPath()
    .filter((node): node is Element => node instanceof Element && node.getRootNode() === document);
  const [element] = path;
  if (!element || element.hasAttribute('disabled')) return undefined;
  const tags = element
    .getAttributeNames()
    .filter((name) => name.startsWith(TAG_ATTRIBUTE))
    .slice(0, MAX_TAG_VALUES)
    .map((name) => [
      name.slice(TAG_ATTRIBUTE.length),
      shorten(element.getAttribute(name)!, MAX_TAG_LENGTH, redact),
    ]);
  return {
    'browser.page.x': event.pageX,
    'browser.page.y': event.pageY,
    'browser.tag_name': element.tagName,
    'browser.css_selector': selectorOf(path),
    'browser.mouse_event.button': BUTTONS[event.button],
    'browser.element.attributes': Object.fromEntries(tags),
  };
}
