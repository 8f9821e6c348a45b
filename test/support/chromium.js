import { chromium } from 'playwright-core';
import { findChromium, findHeadlessShell } from './find-browser.js';

/**
 * Launch options under which no name but loopback resolves, so no SDK can reach its default endpoint.
 * `whole` is for what only the complete browser has, such as the back/forward cache and prerendering.
 */
export function chromiumOptions({ backForwardCache = false, whole = backForwardCache } = {}) {
  return {
    executablePath: (!whole && findHeadlessShell()) || findChromium(),
    ignoreDefaultArgs: backForwardCache ? ['--disable-back-forward-cache'] : [],
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1',
      '--js-flags=--expose-gc',
    ],
  };
}

export function launchChromium(options) {
  return chromium.launch(chromiumOptions(options));
}
