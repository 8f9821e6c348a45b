export { webVitalsAttribution } from './attribution.js';
export { longAnimationFrameInstrumentation } from './long-animation-frame.js';
export { pageNavigationTimingInstrumentation } from './navigation-timing.js';
export { pageViewInstrumentation } from './page-view.js';
export { BrowserEventsPlugin } from './plugin.js';
export { resourceTimingInstrumentation } from './resource-timing.js';
export type { IBrowserEventsOptions, IEventOptions, IWebVitalsSource } from './types.js';
export { userActionInstrumentation } from './user-action.js';
export { webVitalInstrumentation } from './web-vital.js';
