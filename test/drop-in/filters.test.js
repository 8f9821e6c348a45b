import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const OTLP = {
  entries: ['spanlight', 'spanlight/otlp'],
  setup: 'config.extensions = [new Spanlight.OtlpChannel({ url: location.origin })]',
};
const allSent = (server) => server.posts.map(({ body }) => body).join();

test('a tag that a filter sets to nothing is sent nowhere', async ({ open, server }) => {
  const page = await open(OTLP);
  await page.evaluate(() => {
    appInsights.setAuthenticatedUserContext('user-4711');
    for (const nothing of [null, undefined, '']) {
      const filter = appInsights.addTelemetryInitializer(({ tags }) => {
        tags['ai.user.authUserId'] = tags['ai.operation.name'] = nothing;
      });
      appInsights.trackEvent({ name: 'saved' });
      filter.remove();
    }
    return appInsights.flush();
  });
  expect([server.envelopes.length, server.otlp.logs.length]).toEqual([3, 1]);
  expect(allSent(server)).not.toMatch(/user-4711|shop\/cart/);
});

test('a URL that a filter has scrubbed or dropped does not return as a referrer', async ({
  open,
  server,
}) => {
  const page = await open(OTLP);
  await page.evaluate(async () => {
    appInsights.addTelemetryInitializer(({ baseData }) => {
      baseData.uri = baseData.uri.split('?')[0];
      return !baseData.uri.includes('private');
    });
    for (const path of ['/a?user-4711', '/b', '/private/user-4711', '/c']) {
      history.pushState({}, '', path);
      appInsights.trackPageView();
      await appInsights.flush();
    }
  });
  expect(server.dataOf('Pageview').map(({ properties }) => properties.refUri || '')).toEqual([
    '',
    server.url + '/a',
    '',
  ]);
  expect(allSent(server)).not.toContain('user-4711');
});
