// Checks envelopes against the published schema and limits of the Application Insights ingestion service.

import { isDeeperThan, MAX_JSON_DEPTH, MAX_JSON_VALUES, measureJson } from './json-size.js';

const MAX_ITEM_BYTES = 65536;
const MAX_ITEMS = 64000;
const MAX_AGE_MS = 48 * 3600000;

/** Says what is wrong with a value, or nothing. `path` names the field. */
type Check = (value: unknown, path: string) => string | undefined;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const firstProblem = (problems: (string | undefined)[]): string | undefined => problems.find(Boolean);

const is =
  (what: string, test: (value: unknown) => boolean): Check =>
  (value, path) =>
    value == null || test(value) ? undefined : `${path} must be ${what}`;

const required =
  (check: Check): Check =>
  (value, path) =>
    value == null || value === '' ? `${path} is required` : check(value, path);

const text = (limit: number): Check =>
  is(
    `well-formed text of at most ${limit} characters`,
    (value) => typeof value === 'string' && value.length <= limit && !/\p{Surrogate}/u.test(value),
  );

const number = is('a number', Number.isFinite);
const boolean = is('true or false', (value) => typeof value === 'boolean');
const duration = is('a duration such as 00:00:01.250', (value) =>
  /^(\d{1,3}\.)?\d\d:[0-5]\d:[0-5]\d(\.\d{1,7})?$/.test(String(value)),
);
const severityLevel = is('a severity level', (value) =>
  /^([0-4]|Verbose|Information|Warning|Error|Critical)$/.test(String(value)),
);

const shape =
  (fields: Record<string, Check>): Check =>
  (value, path) =>
    isRecord(value)
      ? firstProblem(
          Object.entries(fields).map(([name, check]) => check(value[name], path ? `${path}.${name}` : name)),
        )
      : `${path || 'An envelope'} must be an object`;

const listOf =
  (check: Check): Check =>
  (value, path) =>
    Array.isArray(value)
      ? firstProblem(value.map((one, index) => check(one, `${path}[${index}]`)))
      : is('a list', () => false)(value, path);

const mapOf =
  (keyLimit: number, check: Check): Check =>
  (value, path) =>
    isRecord(value)
      ? firstProblem(
          Object.entries(value).map(
            ([key, one]) => text(keyLimit)(key, `A key of ${path}`) ?? check(one, `${path}.${key}`),
          ),
        )
      : is('an object', () => false)(value, path);

const nonEmpty =
  (check: Check): Check =>
  (value, path) =>
    Array.isArray(value) && value.length ? check(value, path) : `${path} needs at least one entry`;

const baseData = (fields: Record<string, Check>): Check =>
  shape({ ...fields, properties: mapOf(150, text(8192)), measurements: mapOf(150, number) });

const frame = shape({
  level: required(number),
  method: required(text(1024)),
  assembly: text(1024),
  fileName: text(1024),
  line: number,
});
const page = { name: required(text(1024)), url: text(2048), duration };

const BASE_DATA = new Map<unknown, Check>(
  Object.entries({
    EventData: baseData({ name: required(text(1024)) }),
    MessageData: baseData({ message: required(text(32768)), severityLevel }),
    MetricData: baseData({
      metrics: nonEmpty(
        listOf(
          shape({
            name: required(text(1024)),
            value: required(number),
            count: number,
            min: number,
            max: number,
            stdDev: number,
          }),
        ),
      ),
    }),
    ExceptionData: baseData({
      severityLevel,
      exceptions: nonEmpty(
        listOf(
          shape({
            typeName: required(text(1024)),
            message: required(text(32768)),
            stack: text(32768),
            parsedStack: listOf(frame),
          }),
        ),
      ),
    }),
    PageviewData: baseData({ ...page, id: text(128) }),
    PageviewPerformanceData: baseData({
      ...page,
      perfTotal: duration,
      networkConnect: duration,
      sentRequest: duration,
      receivedResponse: duration,
      domProcessing: duration,
    }),
    RemoteDependencyData: baseData({
      name: required(text(1024)),
      id: text(128),
      resultCode: text(1024),
      duration: required(duration),
      success: boolean,
      data: text(8192),
      target: text(1024),
      type: text(1024),
    }),
    RequestData: baseData({
      id: required(text(128)),
      name: text(1024),
      responseCode: required(text(1024)),
      duration: required(duration),
      success: required(boolean),
      url: text(2048),
      source: text(1024),
    }),
  }),
);

const envelope = shape({
  name: required(text(1024)),
  iKey: required(text(128)),
  time: required(
    is(
      'an ISO 8601 time',
      (value) => /^\d{4}-\d\d-\d\dT/.test(String(value)) && !isNaN(Date.parse(String(value))),
    ),
  ),
  sampleRate: is(
    'above 0 and at most 100',
    (value) => typeof value === 'number' && value > 0 && value <= 100,
  ),
  tags: mapOf(1024, text(1024)),
  data: required(shape({ baseType: required(is('a known type', (value) => BASE_DATA.has(value))) })),
});

export interface Envelope {
  name: string;
  iKey: string;
  time: string;
  tags?: Record<string, string>;
  data: { baseType: string; baseData: Record<string, unknown> };
}

function problemOf(item: unknown): string | undefined {
  if (isDeeperThan(MAX_JSON_DEPTH, item)) return `The item is nested more than ${MAX_JSON_DEPTH} levels deep`;
  if (Buffer.byteLength(JSON.stringify(item)) > MAX_ITEM_BYTES)
    return `The item is larger than ${MAX_ITEM_BYTES} bytes`;
  const problem = envelope(item, '');
  if (problem) return problem;
  const { time, data } = item as Envelope;
  if (Date.parse(time) < Date.now() - MAX_AGE_MS) return 'time is more than 48 hours ago';
  return BASE_DATA.get(data.baseType)!(data.baseData, 'data.baseData');
}

/** JSON can hold what the checks cannot read, such as an object whose `toString` is a number. */
function reasonToReject(item: unknown): string | undefined {
  if (typeof item === 'string') return 'The item is not a JSON object';
  try {
    return problemOf(item);
  } catch (error) {
    return `The item cannot be read: ${(error as Error).message}`;
  }
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json;
  }
}

/** A JSON array, one JSON object, or one on each line. What is not JSON stays text. Too many give the reason. */
function itemsOf(body: string): unknown[] | string {
  if (measureJson(body).values > MAX_JSON_VALUES)
    return `A request may hold at most ${MAX_JSON_VALUES} JSON values`;
  const wrongCount = `A request must hold from 1 to ${MAX_ITEMS} items`;
  const whole = parse(body);
  if (Array.isArray(whole)) return whole.length && whole.length <= MAX_ITEMS ? whole : wrongCount;
  if (typeof whole !== 'string') return [whole];
  const lines: string[] = [];
  for (const [line] of body.matchAll(/\S[^\n]*/g)) if (lines.push(line) > MAX_ITEMS) return wrongCount;
  return lines.length ? lines.map(parse) : wrongCount;
}

export interface Ingestion {
  status: number;
  reply: {
    itemsReceived: number;
    itemsAccepted: number;
    errors: { index: number; statusCode: number; message: string }[];
  };
  accepted: Envelope[];
  rejected: { item: unknown; reason: string }[];
}

/** Sorts the envelopes of a request body into accepted and rejected, and writes the service's reply. */
export function ingestEnvelopes(body: string): Ingestion {
  const items = itemsOf(body);
  const result: Ingestion = {
    status: 400,
    reply: { itemsReceived: typeof items === 'string' ? 0 : items.length, itemsAccepted: 0, errors: [] },
    accepted: [],
    rejected: [],
  };
  const reject = (index: number, item: unknown, reason: string): void => {
    result.rejected.push({ item, reason });
    result.reply.errors.push({ index, statusCode: 400, message: reason });
  };
  if (typeof items === 'string') {
    reject(0, body.slice(0, 200), items);
    return result;
  }
  items.forEach((item, index) => {
    const reason = reasonToReject(item);
    if (reason) reject(index, item, reason);
    else result.accepted.push(item as Envelope);
  });
  result.reply.itemsAccepted = result.accepted.length;
  if (result.accepted.length) result.status = result.rejected.length ? 206 : 200;
  return result;
}
