import { type Redactor, shorten } from '../../platform/secrets.js';

export const TAG_ATTRIBUTE = 'data-otel-';
export const MAX_TAG_VALUES = 32;
export const MAX_TAG_LENGTH = 256;
export const MAX_STEPS = 64;
const HTML = 'http://www.w3.org/1999/xhtml';

/** What was clicked. It says where the element is, and never holds its text or its value. */
export interface ClickTarget {
  element: string;
  xpath: string;
  /** `data-otel-x` of the element and its ancestors as `tag.x`, nearest first. */
  tags: Record<string, string[]>;
}

function stepOf(element: Element): string {
  const { localName, namespaceURI } = element;
  let position = 1;
  for (const sibling of element.parentElement?.children ?? []) {
    if (sibling === element) break;
    if (sibling.localName === localName) position++;
  }
  // A bare name finds neither SVG elements nor those with a colon.
  const isPlain = namespaceURI === HTML && /^[\w-]+$/.test(localName);
  return (isPlain ? localName : `*[local-name()="${localName}"]`) + (position > 1 ? `[${position}]` : '');
}

/** `path` is an element and its ancestors. The XPath begins at the nearest one that its id finds. */
function xpathOf(path: Element[]): string {
  let steps = '';
  for (const element of path.slice(0, MAX_STEPS)) {
    // In a form, `id` may be the field of that name.
    const id = element.getAttribute('id');
    if (id && !id.includes('"') && document.getElementById(id) === element) return `//*[@id="${id}"]${steps}`;
    steps = `/${stepOf(element)}${steps}`;
  }
  return path.length > MAX_STEPS ? '/' + steps : steps;
}

function tagsOf(path: Element[], redact: Redactor): ClickTarget['tags'] {
  const tags: ClickTarget['tags'] = {};
  let room = MAX_TAG_VALUES;
  for (const element of path) {
    for (const name of element.getAttributeNames()) {
      if (!name.startsWith(TAG_ATTRIBUTE) || room-- <= 0) continue;
      const values = (tags['tag.' + name.slice(TAG_ATTRIBUTE.length)] ??= []);
      values.push(shorten(element.getAttribute(name)!, MAX_TAG_LENGTH, redact));
    }
  }
  return tags;
}

/** Describes the target of an event by its composed path. Undefined if that holds no element. */
export function clickTargetOf(eventPath: EventTarget[], redact: Redactor): ClickTarget | undefined {
  const path = eventPath.filter((node) => node instanceof Element);
  // An XPath cannot enter a shadow tree, so it leads to the host. Tags inside an open one still count.
  const inDocument = path.filter((element) => element.getRootNode() === document);
  if (!inDocument.length) return undefined;
  return { element: inDocument[0].localName, xpath: xpathOf(inDocument), tags: tagsOf(path, redact) };
}
