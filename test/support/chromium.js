import { chromium } from 'playwright-core';
import { findChromium } from './find-browser.js';

/** Launch options under which no name but loopback resolves, so no SDK can reach its default endpoint. */
export function chromiumOptions({ backForwardCache = false } = {}) {
  return {
    executablePath: findChromium(),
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
