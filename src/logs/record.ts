import type { IOTelAttributes, IOTelScope, ISpanContext, OTelAttributeValue } from '../context/span-types.js';
import { DiagnosticCode } from '../core/enums.js';
import type { IResource } from '../core/pipeline/item.js';
import type { Origin } from '../exporting/queue.js';
import { defaultResource } from '../resource/resource.js';
import { epochNow } from '../platform/clock.js';
import { type HrTime, msToHrTime } from '../platform/times.js';
import { MAX_TEXT_LENGTH, toPlain, toText } from '../platform/values.js';
import type { BoundedAttributes } from '../trace/attributes.js';
import { isSeverityNumber, type SeverityNumber } from './severity.js';
import type { IReadWriteLogRecord } from './types.js';

/** As Base64, this many bytes make the longest text that an item holds. */
const MAX_BODY_BYTES = (MAX_TEXT_LENGTH / 4) * 3;

const origins = /* @__PURE__ */ new WeakMap<object, Origin>();

/** The instance whose logger made `record`. It is kept apart, so that exporters can print the record. */
export function originOfRecord(record: object): Origin | undefined {
  return origins.get(record);
}

/** A record on its way through the processors. It holds copies, so the app may go on changing what it logged. */
export class LogRecord implements IReadWriteLogRecord {
  hrTime = msToHrTime(epochNow());
  hrTimeObserved: HrTime = this.hrTime;
  spanContext?: ISpanContext;
  severityNumber?: SeverityNumber;
  severityText?: string;
  body?: unknown;
  eventName?: string;
  resource: IResource;

  constructor(
    origin: Origin,
    readonly instrumentationScope: IOTelScope,
    private readonly bounded: BoundedAttributes,
  ) {
    origins.set(this, origin);
    this.resource = origin.settings.values.resource ?? defaultResource();
  }

  get attributes(): IOTelAttributes {
    return this.bounded.values;
  }

  get droppedAttributesCount(): number {
    return this.bounded.dropped;
  }

  setAttribute(key: string, value?: OTelAttributeValue): this {
    this.bounded.set(key, value);
    return this;
  }

  setAttributes(attributes: IOTelAttributes | undefined): this {
    this.bounded.setAll(attributes);
    return this;
  }

  setBody(body: unknown): this {
    this.body = body instanceof Uint8Array ? new Uint8Array(body.subarray(0, MAX_BODY_BYTES)) : toPlain(body);
    return this;
  }

  setEventName(eventName: string | undefined): this {
    this.eventName = eventName ? toText(eventName) : undefined;
    return this;
  }

  setSeverityNumber(severityNumber: SeverityNumber | undefined): this {
    this.severityNumber = isSeverityNumber(severityNumber) ? severityNumber : undefined;
    if (severityNumber && !this.severityNumber) {
      const message = `severityNumber must be a whole number from 1 to 24, not "${toText(severityNumber)}".`;
      originOfRecord(this)!.diagnostics.warn(DiagnosticCode.InvalidArgument, message);
    }
    return this;
  }

  setSeverityText(severityText: string | undefined): this {
    this.severityText = severityText == null ? undefined : toText(severityText);
    return this;
  }
}
