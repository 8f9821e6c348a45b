import { isDevMode, reflectComponentType } from '@angular/core';
import { type ActivatedRouteSnapshot, PRIMARY_OUTLET } from '@angular/router';
import { read } from '../../platform/values.js';

/**
 * A frame of a compiled template, such as `Cart_For_2_Template_button_click_0_listener`, of host bindings, or of a
 * lifecycle hook, such as `_Cart.ngOnInit`. Services have `ngOnDestroy` too, so that does not count.
 */
const COMPONENT_FRAME =
  /^(?: +at (?:Object\.)?|(?=\S+@))_?(?!Object\.)([A-Z][A-Za-z\d]*)(?:(?:_\w+_\d+)?_(?:Template|HostBindings)|\.ng(?:OnInit|OnChanges|DoCheck|After))/m;

/** The routes that are in the primary outlet, outermost first. */
export function primaryRoutesOf(parent: ActivatedRouteSnapshot): ActivatedRouteSnapshot[] {
  const child = parent.children.find(({ outlet }) => outlet === PRIMARY_OUTLET);
  return child ? [child, ...primaryRoutesOf(child)] : [];
}

/** The selectors of the routed components, innermost first. Unlike the names of classes, they survive minifying. */
export function routedComponentsOf(root: ActivatedRouteSnapshot): string {
  const selectors = primaryRoutesOf(root).flatMap(
    ({ component }) => (component && reflectComponentType(component)?.selector) ?? [],
  );
  return selectors.reverse().join('\n');
}

/** The innermost class whose template or hook is on the stack. A production build has no true names there. */
export function componentOf(error: unknown): string | undefined {
  const stack = isDevMode() && read(error, 'stack');
  return typeof stack === 'string' ? COMPONENT_FRAME.exec(stack)?.[1] : undefined;
}
