// Every node is made here, from elements and text. Nothing is ever parsed as markup.

export type Child = Node | string | false | undefined;

type Attributes = Record<string, string | number>;

function fill<E extends Element>(element: E, attributes: Attributes | string, children: Child[]): E {
  const all = typeof attributes === 'string' ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(all))
    if (value !== '') element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/** An element. A string in the place of `attributes` is its class. */
export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function button(label: string, onClick: () => void, className = ''): HTMLButtonElement {
  const element = el('button', { type: 'button', class: className }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** Content that folds away under a label. */
export function disclosure(label: Child, isOpen: boolean, ...content: Child[]): HTMLElement {
  const element = el('details', '', el('summary', '', label), ...content);
  element.open = isOpen;
  return element;
}

/** Sets styles through the object model, which a content security policy allows where it forbids `style`. */
export function styled<E extends HTMLElement>(element: E, styles: Partial<CSSStyleDeclaration>): E {
  Object.assign(element.style, styles);
  return element;
}

/** Constructed sheets need no `style-src`. */
export function adoptStyles(root: DocumentOrShadowRoot, css: string): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  root.adoptedStyleSheets = [sheet];
}

/** A scrolling area that the keyboard can reach. */
export function region(label: string, className: string): HTMLElement {
  return el('div', { class: `scroll ${className}`, role: 'region', 'aria-label': label, tabindex: 0 });
}

/** Keeps what is there if nothing would change, and with it the user's focus and text selection. */
export function showIfChanged(parent: Element, ...children: Node[]): void {
  const isSame =
    parent.childNodes.length === children.length &&
    children.every((child, index) => child.isEqualNode(parent.childNodes[index]));
  if (!isSame) parent.replaceChildren(...children);
}
