/** The `otel` part of an item that becomes a log record: what Application Insights has no field for. */
export interface LogFacts {
  /** `item.data` is the body. */
  dataIsBody?: boolean;
  /** This entry of `item.data` is the body. */
  bodyKey?: string;
  /** The body is the Base64 text of bytes. */
  bodyIsBytes?: boolean;
  /** Present if a logger made the item. The record then gets no defaults for what it left out. */
  record?: {
    severityNumber?: number;
    severityText?: string;
    /** Epoch milliseconds. */
    observedTime: number;
    droppedAttributesCount: number;
    /** For an exception, whose item has no name, and for an event that Azure knows by another. Empty for none. */
    eventName?: string;
  };
}
