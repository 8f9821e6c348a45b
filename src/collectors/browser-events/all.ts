import type { Instrumentation } from '../../core/plugins/types.js';
import { errorInstrumentation, rejectionInstrumentation } from '../analytics/errors.js';
import { fetchInstrumentation, xhrInstrumentation } from '../requests/instrumentations.js';
import { clickInstrumentation } from './click-span.js';
import { documentLoadInstrumentation } from './document-load.js';
import { longAnimationFrameInstrumentation } from './long-animation-frame.js';
import { pageNavigationTimingInstrumentation } from './navigation-timing.js';
import { pageViewInstrumentation } from './page-view.js';
import { resourceTimingInstrumentation } from './resource-timing.js';
import { userActionInstrumentation } from './user-action.js';
import { webVitalInstrumentation } from './web-vital.js';

/** For `config.instrumentations`. Those that the runtime cannot support, or that are installed, are skipped. */
export const allInstrumentations: readonly Instrumentation[] = [
  errorInstrumentation,
  rejectionInstrumentation,
  fetchInstrumentation,
  xhrInstrumentation,
  documentLoadInstrumentation,
  clickInstrumentation,
  pageViewInstrumentation,
  pageNavigationTimingInstrumentation,
  resourceTimingInstrumentation,
  userActionInstrumentation,
  webVitalInstrumentation,
  longAnimationFrameInstrumentation,
];
