import { formatDuration } from '../../channels/app-insights/fields.js';
import type { IPageViewPerformanceTelemetry } from '../../collectors/telemetry-types.js';
import { describeThrown, type IExceptionDetails } from '../../errors/exception.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';

// The `baseData` classes of the Application Insights SDK. Apps mostly compare `item.baseType` with `dataType`.
// Static getters, unlike static fields, let a bundler drop a class that is not used.

const envelopeType = (kind: string): string => 'Microsoft.ApplicationInsights.{0}.' + kind;

abstract class Data {
  ver = 2;

  constructor(
    public properties: ICustomProperties = {},
    public measurements: Record<string, number> = {},
  ) {}

  static get dataType(): string {
    return '';
  }

  static get envelopeType(): string {
    return envelopeType(this.dataType.replace(/Data$/, ''));
  }
}

/** The data of a custom event, as a class of the Application Insights SDK. */
export class Event extends Data {
  constructor(
    _logger: unknown,
    public name: string,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
  ) {
    super(properties, measurements);
  }

  static override get dataType(): string {
    return 'EventData';
  }
}

/** The data of a log message, as a class of the Application Insights SDK. */
export class Trace extends Data {
  constructor(
    _logger: unknown,
    public message: string,
    public severityLevel?: number,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
  ) {
    super(properties, measurements);
  }

  static override get dataType(): string {
    return 'MessageData';
  }
}

/** The data of a metric, as a class of the Application Insights SDK. */
export class Metric extends Data {
  metrics: {
    name: string;
    kind: number;
    value: number;
    count?: number;
    min?: number;
    max?: number;
    stdDev?: number;
  }[];

  constructor(
    _logger: unknown,
    name: string,
    value: number,
    count?: number,
    min?: number,
    max?: number,
    stdDev?: number,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
  ) {
    super(properties, measurements);
    this.metrics = [{ name, kind: 0, value, count, min, max, stdDev }];
  }

  static override get dataType(): string {
    return 'MetricData';
  }
}

/** The data of an exception, as a class of the Application Insights SDK. */
export class Exception extends Data {
  exceptions: IExceptionDetails[];

  constructor(
    _logger: unknown,
    exception: unknown,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
    public severityLevel?: number,
    public id?: string,
  ) {
    super(properties, measurements);
    this.exceptions = [describeThrown(exception)];
  }

  static override get dataType(): string {
    return 'ExceptionData';
  }
}

/** The data of a page view, as a class of the Application Insights SDK. */
export class PageView extends Data {
  duration: string;

  constructor(
    _logger: unknown,
    public name?: string,
    public url?: string,
    durationMs?: number,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
    public id?: string,
  ) {
    super(properties, measurements);
    this.duration = formatDuration(durationMs);
  }

  static override get dataType(): string {
    return 'PageviewData';
  }
}

/** The data of a page's load timing, as a class of the Application Insights SDK. */
export class PageViewPerformance extends Data {
  constructor(
    _logger: unknown,
    public name: string,
    public url: string,
    _unused?: number,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
    timings?: IPageViewPerformanceTelemetry,
  ) {
    super(properties, measurements);
    const { duration, perfTotal, networkConnect, sentRequest, receivedResponse, domProcessing } =
      timings ?? {};
    Object.assign(this, {
      duration,
      perfTotal,
      networkConnect,
      sentRequest,
      receivedResponse,
      domProcessing,
    });
  }

  static override get dataType(): string {
    return 'PageviewPerformanceData';
  }
}
