import type { Stop } from '../../platform/guard.js';
import { hasEntryType, onEntry, wholeNumbers } from './entries.js';
import { eventInstrumentation, type Observation } from './event.js';

const ENTRY_TYPE = 'long-animation-frame';

function observe({ parts, isFirst, emit }: Observation): Stop[] {
  const send = (frame: PerformanceLongAnimationFrameTiming): void => {
    const longest = frame.scripts.slice().sort((one, other) => other.duration - one.duration)[0];
    const body = {
      ...wholeNumbers(frame, [
        'startTime',
        'duration',
        'blockingDuration',
        'renderStart',
        'styleAndLayoutStart',
      ]),
      scriptCount: frame.scripts.length,
      'script.duration': longest && Math.round(longest.duration),
      'script.invoker': longest?.invoker,
      'script.invokerType': longest?.invokerType,
      'script.sourceURL': longest?.sourceURL,
      'script.sourceFunctionName': longest?.sourceFunctionName,
      'script.sourceCharPosition': longest?.sourceCharPosition,
    };
    emit({ body, time: frame.startTime });
  };
  return [onEntry(parts, ENTRY_TYPE, isFirst, send)];
}

/** `browser.long_animation_frame`: each frame of over 50 ms, with the script that took longest in it. */
export const longAnimationFrameInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.long_animation_frame',
  defaultPerMinute: 30,
  isSupported: () => hasEntryType(ENTRY_TYPE),
  observe,
});
