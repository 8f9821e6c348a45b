import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { installSubPackage } from '../support/sub-package.js';

async function openApp(open, server, source, options) {
  const alias = { '@microsoft/applicationinsights-web': 'spanlight' };
  const script = await bundle(source.replace('CONNECTION', JSON.stringify(server.connectionString)), {
    loader: 'jsx',
    jsx: 'automatic',
    alias,
    ...options,
  });
  server.serve('/app.js', script);
  return open(
    server.serve(
      '/app',
      '<!doctype html><title>App</title><div id="root"></div><button id="buy" data-id="buy-now">Buy</button><script src="/app.js"></script>',
    ),
  );
}

test('the React plugin tracks routes, hooks and error boundaries, and config changes still arrive', async ({
  open,
  server,
}) => {
  const page = await openApp(
    open,
    server,
    `
    import { ApplicationInsights } from '@microsoft/applicationinsights-web';
    import { AppInsightsContext, AppInsightsErrorBoundary, ReactPlugin, useAppInsightsContext, withAITracking } from '@microsoft/applicationinsights-react-js';
    import { createBrowserHistory } from 'history';
    import { useState } from 'react';
    import { createRoot } from 'react-dom/client';

    const [plugin, history] = [new ReactPlugin(), createBrowserHistory()];
    window.appInsights = new ApplicationInsights({
      config: { connectionString: CONNECTION, extensions: [plugin], extensionConfig: { [plugin.identifier]: { history } } },
    }).loadAppInsights();

    const Cart = withAITracking(plugin, function Cart() {
      const insights = useAppInsightsContext();
      const [isBroken, setBroken] = useState(false);
      if (isBroken) throw new TypeError('render failed');
      const pay = () => {
        insights.trackEvent({ name: 'pay', properties: { user: insights.context.user.id } });
        history.push('/paid');
        setBroken(true);
      };
      return <button id="pay" onClick={pay}>Pay</button>;
    }, 'Cart');
    createRoot(document.getElementById('root')).render(
      <AppInsightsContext.Provider value={plugin}>
        <AppInsightsErrorBoundary appInsights={plugin} onError={() => <p>Sorry</p>}><Cart /></AppInsightsErrorBoundary>
      </AppInsightsContext.Provider>);`,
  );

  await page.click('#pay');
  await page.evaluate(() => void (appInsights.config.maxBatchInterval = 10));
  await expect.poll(() => server.dataOf('Pageview').map(({ url }) => url)).toEqual(['/app', '/paid']);
  await expect
    .poll(() => server.dataOf('Exception'))
    .toMatchObject([{ exceptions: [{ typeName: 'TypeError', message: 'TypeError: render failed' }] }]);
  expect(server.named('pay').data.baseData.properties.user).toBe(server.named('pay').tags['ai.user.id']);
  expect(server.dataOf('Metric')[0].properties).toEqual({ 'Component Name': 'Cart' });

  const seen = await page.evaluate(async () => {
    const seen = [];
    appInsights.onCfgChange(({ cfg }) => seen.push(cfg.maxRetryCnt));
    appInsights.updateCfg({ maxRetryCnt: 1 });
    appInsights.config.maxRetryCnt = 2;
    await new Promise((resolve) => setTimeout(resolve, 20));
    const { plugin } = appInsights.getPlugin('ReactPlugin');
    await appInsights.unload();
    return [seen, plugin.isInitialized(), appInsights.core.logger.history];
  });
  expect([seen, page.errors]).toEqual([[[10, 1, 2], false, []], []]);
});

test('the click analytics plugin tracks real clicks until it is removed', async ({ open, server }) => {
  const page = await openApp(
    open,
    server,
    `
    import { ApplicationInsights } from '@microsoft/applicationinsights-web';
    import { ClickAnalyticsPlugin } from '@microsoft/applicationinsights-clickanalytics-js';

    const plugin = new ClickAnalyticsPlugin();
    window.appInsights = new ApplicationInsights({
      config: { connectionString: CONNECTION, extensions: [plugin], extensionConfig: { [plugin.identifier]: { autoCapture: true } } },
    }).loadAppInsights();`,
  );

  await page.click('#buy');
  await page.evaluate(() => appInsights.getPlugin('ClickAnalyticsPlugin').remove());
  await page.click('#buy');
  await page.evaluate(() => appInsights.flush());
  expect(server.envelopes).toMatchObject([
    {
      tags: {
        'ai.internal.sdkVersion': expect.stringContaining('_ClickPlugin'),
        'ai.user.id': expect.any(String),
      },
      data: { baseData: { name: 'buy-now', properties: { baseTypeSource: 'ClickEvent', actionType: 'CL' } } },
    },
  ]);
  expect(page.errors).toEqual([]);
});

test('the tee channel is left out, with its replacement named', async ({ open }) => {
  const setup = `config.channels = [[{ identifier: 'TeeChannelController', priority: 999, initialize() { window.hasStarted = true; } }]]`;
  const page = await open({ setup });
  expect(await page.evaluate(() => [window.hasStarted, appInsights.core.logger.history[0].message])).toEqual([
    undefined,
    expect.stringContaining('Use channels[0]'),
  ]);
});

describe.runIf(process.env.SPANLIGHT_FULL)('plugins that bring their own version of Microsoft’s core', () => {
  const resolveDir = fileURLToPath(new URL('./plugins', import.meta.url));
  beforeAll(() => installSubPackage(resolveDir), 300_000);

  const openWith = (open, server, name, packageName) =>
    openApp(
      open,
      server,
      `
      import { ApplicationInsights } from '@microsoft/applicationinsights-web';
      import { ${name} } from '@microsoft/${packageName}';
      window.appInsights = new ApplicationInsights({
        config: { connectionString: CONNECTION, extensions: [new ${name}()] },
      }).loadAppInsights();
      appInsights.trackEvent({ name: 'e' });`,
      { resolveDir },
    );

  test('the offline channel is left out, with its replacement named, and the page is unharmed', async ({
    open,
    server,
  }) => {
    const page = await openWith(open, server, 'OfflineChannel', 'applicationinsights-offlinechannel-js');
    const history = await page.evaluate(() =>
      appInsights.flush().then(() => appInsights.core.logger.history),
    );
    expect(history).toMatchObject([
      { message: expect.stringContaining('OfflineStore of spanlight/offline') },
    ]);
    expect([server.dataOf('Event').length, page.errors]).toEqual([1, []]);
  });

  test('the debug plugin counts what is tracked', async ({ open, server }) => {
    const page = await openWith(open, server, 'DebugPlugin', 'applicationinsights-debugplugin-js');
    await page.evaluate(() => appInsights.flush());
    await page.dispatchEvent('[class$=debug-bin-parent]', 'click');
    expect(await page.textContent('body')).toMatch(/trackEvent: ?1/);
    expect([server.dataOf('Event').length, page.errors]).toEqual([1, []]);
  });
});
