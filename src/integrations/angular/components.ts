import { reflectComponentType } from '@angular/core';
import { type ActivatedRouteSnapshot, PRIMARY_OUTLET } from '@angular/router';
import { textOf } from '../../errors/inner.js';

/** What Angular's `isDevMode` reads. Its builder makes it false for production, and drops the code behind it. */
declare const ngDevMode: unknown;

/**
 * V8's frame of a compiled template, such as `Cart_For_2_Template_button_click_0_listener`, of host bindings, or of a
 * lifecycle hook (`ngAfter…`, `ngDoCheck` or `ngOn…`), such as `_Cart.ngOnInit`. Services have `ngOnDestroy` too, so
 * that does not count.
 */
const COMPONENT_FRAME =
  /^ +at (?:Object\.)?_?(?!Object\.)([A-Z][a-zA-Z0-9]*)(\w*_Template|_HostBindings|\.ng(?!OnDestroy)[ADO])/m;

/** The routes that are in the primary outlet, outermost first. */
export function primaryRoutesOf(parent: ActivatedRouteSnapshot): ActivatedRouteSnapshot[] {
  const child = parent.children.find(({ outlet }) => outlet === PRIMARY_OUTLET);
  return child ? [child, ...primaryRoutesOf(child)] : [];
}

/** The selectors of the routed components, innermost first. Unlike the names of classes, they survive minifying. */
export function routedComponentsOf(root: ActivatedRouteSnapshot): string {
  return primaryRoutesOf(root)
    .map(({ component }) => component && reflectComponentType(component)?.selector)
    .filter(Boolean)
    .reverse()
    .join('\n');
}

/** The innermost class whose template or hook is on the stack. A production build has no true names there. */
export function componentOf(error: unknown): string | false | undefined {
  return (
    (typeof ngDevMode === 'undefined' || !!ngDevMode) && COMPONENT_FRAME.exec(textOf(error, 'stack'))?.[1]
  );
}
