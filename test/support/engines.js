import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { vi } from 'vitest';
import { launchChromium } from './chromium.js';
import { onPath } from './find-browser.js';

/** Chromium always. `SPANLIGHT_FULL=1`, as in CI, adds the other two and fails if they are missing. */
export const ENGINES = process.env.SPANLIGHT_FULL ? ['chromium', 'firefox', 'webkit'] : ['chromium'];

async function chromium() {
  const browser = await launchChromium();
  const profile = await browser.newContext();
  return { newTab: () => profile.newPage(), close: () => browser.close() };
}

async function firefox() {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: process.env.FIREFOX_PATH ?? onPath('firefox-esr', 'firefox'),
    timeout: 100_000,
    extraPrefsFirefox: {
      'network.captive-portal-service.enabled': false,
      'network.connectivity-service.enabled': false,
      'dom.push.connection.enabled': false,
      'toolkit.telemetry.enabled': false,
      'app.normandy.enabled': false,
      // No name resolves to anything but loopback.
      'network.dns.forceResolve': '127.0.0.1',
      'network.trr.mode': 5,
      'network.proxy.type': 0,
    },
  });
  return { newTab: () => browser.newPage(), close: () => browser.close() };
}

async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function webkit() {
  const binary = readdirSync('/usr/lib')
    .flatMap((folder) =>
      ['4.1', '4.0'].map((version) => `/usr/lib/${folder}/webkit2gtk-${version}/MiniBrowser`),
    )
    .find(existsSync);
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'spanlight-webkit-'));
  const driver = spawn('xvfb-run', ['-a', 'WebKitWebDriver', '--host=127.0.0.1', `--port=${port}`], {
    detached: true,
    stdio: 'ignore',
    env: { ...process.env, HOME: home },
  });
  async function stop() {
    process.kill(-driver.pid);
    await once(driver, 'exit');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
  async function request(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      body: body && JSON.stringify(body),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
    return value;
  }

  const capabilities = { alwaysMatch: { 'webkitgtk:browserOptions': { binary, args: ['--automation'] } } };
  const { sessionId } = await vi
    .waitFor(() => request('GET', '/status'), { timeout: 60_000, interval: 200 })
    .then(() => request('POST', '/session', { capabilities }))
    .catch(async (error) => {
      await stop();
      throw error;
    });
  const command = (method, path, body) => request(method, `/session/${sessionId}${path}`, body);
  const firstTab = await command('GET', '/window');

  return {
    async newTab() {
      await command('POST', '/window', { handle: firstTab });
      const { handle } = await command('POST', '/window/new', { type: 'tab' });
      const inTab = async (...args) => {
        await command('POST', '/window', { handle });
        return command(...args);
      };
      return {
        goto: (url) => inTab('POST', '/url', { url }),
        reload: () => inTab('POST', '/refresh', {}),
        evaluate: (action, argument = null) =>
          inTab('POST', '/execute/sync', { script: `return (${action})(arguments[0])`, args: [argument] }),
        async click(selector) {
          const element = await inTab('POST', '/element', { using: 'css selector', value: selector });
          await command('POST', `/element/${Object.values(element)[0]}/click`, {});
        },
        close: () => inTab('DELETE', '/window'),
      };
    },
    close: () => command('DELETE', '').finally(stop),
  };
}

/**
 * Launches one of `ENGINES`, as `{ newTab(), close() }`. Tabs share a profile, and have `goto(url)`,
 * `reload()`, `evaluate(action, argument)`, `click(selector)` and `close()`.
 */
export function launchEngine(name) {
  return { chromium, firefox, webkit }[name]();
}
