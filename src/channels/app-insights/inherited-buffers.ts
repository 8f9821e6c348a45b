import { attempt, ignore } from '../../platform/guard.js';
import { createParcel } from '../delivery/parcel.js';
import { textStorage } from '../delivery/text-storage.js';
import type { DeliveryHost, Parcel } from '../delivery/types.js';
import { toJson } from '../../platform/json.js';

const BUFFERS = ['AI_sentBuffer', 'AI_buffer', 'AI_sentBuffer_1', 'AI_buffer_1'];

/**
 * Takes the envelopes for our instrumentation key out of the buffers of the Application Insights SDK, which
 * a tab may still hold from before the app switched. Entries are `{ item: json }`, or in older buffers `json`.
 */
export function takeInheritedBuffers(host: DeliveryHost): Parcel[] {
  const storage = textStorage(host);
  const prefix = host.setting('namePrefix');
  const parcels: Parcel[] = [];

  const take = (entry: string | { item: string }): boolean => {
    const body = typeof entry === 'string' ? entry : entry.item;
    const { iKey, name, data } = JSON.parse(body);
    return (
      iKey === host.parts.connector.connection?.instrumentationKey &&
      parcels.push(createParcel({ name, baseType: data.baseType }, body)) > 0
    );
  };
  for (const name of BUFFERS) {
    const key = prefix ? `${prefix}_${name}` : name;
    attempt(ignore, () => {
      const entries = JSON.parse(storage?.read(key) || '[]') as string[];
      const others = entries.filter((entry) => !attempt(ignore, () => take(entry)));
      if (others.length < entries.length) storage!.write(key, others.length ? toJson(others) : '');
    });
  }
  return parcels;
}
