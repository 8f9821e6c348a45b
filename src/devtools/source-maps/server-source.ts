import { createHash } from 'node:crypto';
import { debugIdOfMap, inlineMapOf, mapUrlOf, MAX_FILE_BYTES } from './references.js';
import type { Candidate, MapSource } from './types.js';

const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])$/;

/** Telemetry must not be able to have any other route of the server called. */
const MODULE_PATH = /\.([cm]?[jt]sx?|vue|svelte)$/;

const TIMEOUT_MS = 5000;

/** The frames of one stack share their scripts, and a hot reload soon changes them. */
const ANSWER_MS = 1000;

/** The maps of a development server on this machine. It is asked only about scripts that it has served itself. */
export class ServerSource implements MapSource {
  private readonly root: URL;
  private readonly answers = new Map<string, Promise<Candidate[]>>();

  /** Throws unless `address` is on loopback. */
  constructor(address: string) {
    if (!URL.canParse(address) || !LOOPBACK.test(new URL(address).hostname))
      throw new Error(`${address} is not a server on 127.0.0.1 or localhost.`);
    this.root = new URL(address.replace(/\/?$/, '/'));
  }

  async find(url: string, debugId: string | undefined): Promise<Candidate[]> {
    const scriptUrl = this.ownUrl(url);
    if (!scriptUrl || !MODULE_PATH.test(scriptUrl.pathname)) return [];
    const { href } = scriptUrl;
    if (!this.answers.has(href)) {
      const forget = (): unknown => setTimeout(() => this.answers.delete(href), ANSWER_MS).unref();
      this.answers.set(href, this.ask(scriptUrl).finally(forget));
    }
    return (await this.answers.get(href)!).filter((one) => !debugId || one.debugId === debugId);
  }

  /** `url` at the address that the flag gave, if it is below that under any name of this machine. */
  private ownUrl(url: string, base?: URL): URL | undefined {
    if (!URL.canParse(url, base?.href)) return undefined;
    const { hostname, port, pathname, search } = new URL(url, base);
    if (!LOOPBACK.test(hostname) || port !== this.root.port || !pathname.startsWith(this.root.pathname))
      return undefined;
    return Object.assign(new URL(this.root), { pathname, search });
  }

  private async ask(scriptUrl: URL): Promise<Candidate[]> {
    const script = await this.download(scriptUrl);
    if (script === undefined) return [];
    const named = mapUrlOf(script) ?? scriptUrl.pathname + '.map';
    const mapUrl = this.ownUrl(named, scriptUrl);
    const map =
      inlineMapOf(named) ?? (mapUrl?.pathname.endsWith('.map') ? await this.download(mapUrl) : undefined);
    if (map === undefined) return [];
    const version = createHash('sha256').update(script).update(map).digest('hex');
    const read: Candidate['read'] = async () => ({ map, script });
    return [{ label: scriptUrl.href, version, debugId: debugIdOfMap(map), closeness: Infinity, read }];
  }

  private async download(url: URL): Promise<string | undefined> {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(
      () => Promise.reject(new Error(`${this.root.origin} does not answer`)),
    );
    // Development servers answer an unknown path with the app's page.
    const isPage = response.headers.get('content-type')?.startsWith('text/html');
    if (response.ok && !isPage && !(Number(response.headers.get('content-length')) > MAX_FILE_BYTES))
      return response.text();
    await response.body?.cancel();
    return undefined;
  }
}
