// Each item carries its number twice: in its name, which notifications give, and in a property, which
// requests and storage show.

const KINDS = [
  (properties) => ({ baseType: 'EventData', baseData: { name: 'event', properties } }),
  (properties) => ({ baseType: 'EventData', baseData: { name: 'event', properties } }),
  (properties) => ({ baseType: 'MessageData', baseData: { message: 'error', severityLevel: 3, properties } }),
  (properties) => ({
    baseType: 'RemoteDependencyData',
    baseData: { id: '1', name: 'call', duration: 1, success: true, responseCode: 200, properties },
  }),
];

export function createItem(id, paddingBytes) {
  return {
    name: `item ${id}`,
    ...KINDS[id % KINDS.length]({ id: `~${id}~`, pad: 'x'.repeat(paddingBytes) }),
  };
}

/** Undefined for an item that the SDK made itself. */
export function idOfNotified({ name }) {
  return name?.startsWith('item ') ? Number(name.slice(5)) : undefined;
}

export function idsIn(text) {
  return (text.match(/~\d+~/g) ?? []).map((mark) => Number(mark.slice(1, -1)));
}

/** The channel that a URL or a storage key belongs to. */
export function channelOf(text) {
  return text.includes('otlp') ? 'otlp' : 'sender';
}
