import { osDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { createResource } from 'spanlight';
import { afterEach, expect, vi } from 'vitest';
import { test } from '../support/fixtures.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('the service name is taken from the strongest source', () => {
  const nameOf = (options) => createResource(options).attributes['service.name'];
  const detectors = [{ detect: () => ({ attributes: { 'service.name': 'detected' } }) }];
  const attributes = { 'service.name': 'attribute' };
  const all = { detectors, attributes, serviceName: 'option' };

  expect([nameOf(), nameOf({ detectors }), nameOf({ detectors, attributes }), nameOf(all)]).toEqual([
    'unknown_service',
    'detected',
    'attribute',
    'option',
  ]);
  vi.stubEnv('OTEL_RESOURCE_ATTRIBUTES', 'service.name=listed, team = a%2Cb%3Dc,');
  expect(createResource(all).attributes).toMatchObject({ 'service.name': 'listed', team: 'a,b=c' });
  vi.stubEnv('OTEL_SERVICE_NAME', 'variable');
  expect(nameOf(all)).toBe('variable');
  expect(createResource({ ...all, defaults: false }).attributes).toEqual({ 'service.name': 'option' });
});

test('a malformed variable and a detector that throws are named, and skipped', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  vi.stubEnv('OTEL_RESOURCE_ATTRIBUTES', 'a=1,b');
  const broken = { detect: () => JSON.parse('{') };
  const late = { detect: () => ({ attributes: { late: Promise.reject(new Error('never read')) } }) };
  const { attributes } = createResource({ detectors: [broken, late, osDetector] });

  expect(Object.keys(attributes).sort()).toEqual([
    'os.type',
    'os.version',
    'service.name',
    'telemetry.sdk.language',
    'telemetry.sdk.name',
    'telemetry.sdk.version',
  ]);
  expect(warn.mock.calls.join()).toMatch(/resource detector.*OTEL_RESOURCE_ATTRIBUTES/);
});

test('a resource cannot change, and merging gives a new one', () => {
  const given = { zones: ['a'], tier: 'web' };
  const first = createResource({ attributes: given, schemaUrl: 'https://s.test/1', defaults: false });
  given.zones.push('b');

  expect(() => first.attributes.zones.push('c')).toThrow(TypeError);
  expect(() => (first.attributes.tier = 'api')).toThrow(TypeError);
  expect(first.merge(resourceFromAttributes({ tier: 'api' }))).toMatchObject({
    attributes: { zones: ['a'], tier: 'api' },
    schemaUrl: 'https://s.test/1',
  });
  expect(first.merge({ attributes: {}, schemaUrl: 'https://s.test/2' }).schemaUrl).toBeUndefined();
  expect(first.attributes).toEqual({ zones: ['a'], tier: 'web' });
});
