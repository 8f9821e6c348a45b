import { describe, expect } from 'vitest';
import { createRedactor } from '../../src/core/pipeline/redact.ts';
import { parseStack } from '../../src/errors/stack.ts';
import { shorten } from '../../src/platform/secrets.ts';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { encodingOf, harmlessUrl, SECRET, secretUrl } from './urls.js';

const redact = createRedactor({});

describe('redaction', () => {
  const URL = 'https://ann:hunter2@a.example/p?sig=s1&keep=1&own=s2#access_token=s3';

  test('covers every field, and diagnostics', async ({ open, server }) => {
    const url = 'https://ann:secret@a.example/p?Token=secret&keep=1#id_token=secret';
    const page = await open(
      (await server.servePage({ config: { enableAutoRouteTracking: true, enableAjaxPerfTracking: true } })) +
        '?sig=secret',
    );
    await page.evaluate(async (url) => {
      const fail = () => {
        throw new Error(`cannot get ${url}`);
      };
      appInsights.trackPageView({ refUri: url });
      appInsights.trackEvent({ name: url, properties: { nested: { url } } }, { url });
      appInsights.trackDependencyData({
        id: 'd',
        name: `GET ${url}`,
        target: url,
        data: url,
        responseCode: 200,
      });
      const attributes = { 'http.method': 'GET', 'url.full': url, 'url.query': 'sig=secret&keep=1' };
      const links = [{ context: appInsights.startSpan('linked').spanContext(), attributes }];
      await appInsights
        .startActiveSpan(url, { kind: 1, attributes, links }, async (span) =>
          fail(span.addEvent(url, attributes)),
        )
        .catch(() => {});
      await fetch('/api/200?api_key=secret');
      history.pushState({}, '', '/next?password=secret#token=secret');
      const initializer = appInsights.addTelemetryInitializer(fail);
      appInsights.trackTrace({ message: `at ${url}` });
      initializer.remove();
      await appInsights.unload();
    }, url);

    const bodies = server.posts.map(({ body }) => body).join();
    expect(server.envelopes).toHaveLength(11);
    expect(bodies.match(/.{0,60}secret/g)).toBeNull();
    expect(bodies).toContain('https://REDACTED:REDACTED@a.example/p?Token=REDACTED&keep=1#id_token=REDACTED');
  });

  test.for([
    [false, URL],
    [2, URL],
    [3, 'https://REDACTED:REDACTED@a.example/p?sig=REDACTED&keep=1&own=REDACTED#access_token=REDACTED'],
    [4, 'https://REDACTED:REDACTED@a.example/p?sig=s1&keep=1&own=REDACTED#access_token=s3'],
    [5, 'https://REDACTED:REDACTED@a.example/p?sig=s1&keep=1&own=s2#access_token=s3'],
    [6, 'https://ann:hunter2@a.example/p?sig=REDACTED&keep=1&own=REDACTED#access_token=REDACTED'],
  ])('redactUrls: %s', ([redactUrls, expected]) => {
    expect(createRedactor({ redactUrls, redactQueryParams: ['own'] })(URL)).toBe(expected);
  });

  test('leaves all else as it is, and a stack frame its position', () => {
    for (const text of [
      'mail ann@a.example',
      '//*[@id="buy"]/a[@href]',
      '//div[@id]',
      'https://a.example/@ann?design=1&tokens=2',
      'fn@https://a.example/a.js:1:2',
    ])
      expect(redact(text)).toBe(text);
    expect(redact('at f (https://a.example/a.js?sig=abc:10:20)')).toBe(
      'at f (https://a.example/a.js?sig=REDACTED:10:20)',
    );
  });

  test('finds a secret among any other parameters', () => {
    const random = seeded(5);
    for (let round = 0; round < 500; round++) {
      const word = () => random.text(1 + random.int(6), 'abz09-_.%+/=');
      const parameters = random.list(random.int(4), (index) => `p${index}=${word()}`);
      const [at, name] = [
        random.int(parameters.length + 1),
        random.pick(['sig', 'Signature', 'X-Amz-Signature', 'apiKey', 'client_secret']),
      ];
      const url = (value) => `/a?${parameters.toSpliced(at, 0, `${name}=${value}`).join('&')}`;
      expect(redact(url(word()))).toBe(url('REDACTED'));
    }
  });
});

describe('encodings', () => {
  // What stands between ‹ and › is hidden: a value, or credentials if they hold a colon.
  test.for([
    '/in?returnUrl=https%3A%2F%2Fa.example%2Fcb%3Faccess_token%3D‹X›%26next%3D1&keep=1',
    '/in?returnUrl=%2Fcb%3faccess_token%3d‹X›%26next=1',
    '/in?a=%252Fcb%253Fsig%253D‹X%252526Y›%2526next%253D1',
    '/in?a=%2Fcb%3Fsig%3D‹X%2526Y›&keep=1',
    '/in?state=access_token%3D‹X›',
    '?sig=‹X%26next=1%23%20%22Y›&keep=1',
    '?access%5Ftoken=‹X›&%73ig=‹Y›',
    '?a=1&amp;sig=‹X›&amp;b=2',
    '?a=1&#38;sig=‹X›&#x26;sig&#61;‹Y›&amp;amp;sig=‹Z›',
    '<a href=&quot;/a?pwd=‹it&#39;s&apos;X%26Y›&quot;>',
    String.raw`{"url":"\/a?b=1\u0026sig\u003d‹X\/\u00e9Y›\u0026c=2"}`,
    String.raw`"/a?b=1\\u0026sig=‹X›\\\" \x26sig\x3D‹Y›\n"`,
    String.raw`?b=1\u0026amp;sig=‹X›`,
    '%3Fb%3D1%26amp%3Bsig%3D‹X›%5Cu0026sig%3D‹Y›',
    '?a=1;sig=‹X;Y›&b=2',
    '{"query":"sig=‹X›"}',
    "?password=‹it'X(!*$,;=@/?)›",
    'https://‹ann:p@ss@X›@a.example/@ann',
    'https://‹ann:p%2F%40%23&X%5B›@a.example',
    'https%3A%2F%2F‹user%3Apw›%40host%2Fa%40b',
    'https%3A//‹user%3Apw›%40host',
    String.raw`https:\/\/‹user:pw›@host\/a@b`,
  ])('%s', (marked) => {
    const hidden = marked.replace(/‹(.*?)›/g, (_, secret) =>
      /:|%3A/.test(secret) ? 'REDACTED:REDACTED' : 'REDACTED',
    );
    expect(redact(marked.replace(/[‹›]/g, ''))).toBe(hidden);
  });

  test('a long password, and a value that only looks like a position', () => {
    expect(redact(`https://ann:${'x'.repeat(50000)}@a/?sig=a:1:2b`)).toBe(
      'https://REDACTED:REDACTED@a/?sig=REDACTED',
    );
  });

  test.for(['a[b]', 'a%5Bb%5D'])('the own name %s is found however it is written', (name) => {
    expect(createRedactor({ redactQueryParams: [name] })('?a[b]=X&a%5bb%5d=Y')).toBe(
      '?a[b]=REDACTED&a%5bb%5d=REDACTED',
    );
  });

  test.for([
    '?to=https%3A%2F%2Fa.example&mail=ann@a.example',
    '?to=http://localhost:3000&login_hint=ann%40a.example',
    '%2F%2Fdiv%5B%40id%5D',
    'webpack://@scope/a.js',
    String.raw`100% of C:\users\x26 &amp; more`,
  ])('leaves %s', (text) => expect(redact(text)).toBe(text));

  test('in any mixture, just the secret goes, and a second pass changes nothing', () => {
    const random = seeded(13);
    for (let round = 0; round < 5000; round++) {
      const encode = encodingOf(random);
      const { before, secret, after, standIn } = secretUrl(random);
      const [head, middle, tail] = [before, secret, after].map(encode);
      const hidden = redact(head + middle + tail);
      expect(hidden, head + middle + tail).toBe(head + standIn + tail);
      expect(redact(hidden)).toBe(hidden);
      const harmless = encode(harmlessUrl(random));
      expect(redact(harmless)).toBe(harmless);
    }
  });

  // A pass that went over the rest of the text from each place would take many minutes at this size.
  test.for([
    ['', '/'],
    ['', '\\'],
    ['%', '25'],
    ['&', 'amp;'],
    ['&#', '1'],
    ['//', '%2F'],
    ['//', '[@'],
    ['//', '&'],
    ['', '//a@'],
    ['', '?sig='],
    ['', '&sig=a'],
    ['?sig=', '%26'],
    ['?sig=', ':1'],
    ['?sig=:1:', '1'],
  ])('work is linear on %j and a million characters of %j', ([start, unit]) => {
    const text = start + unit.repeat(1e6 / unit.length);
    expect(redact(`${text}x ?sig=X`).slice(-14)).toBe(' ?sig=REDACTED');
  });
});

describe('cuts', () => {
  test('at no place does a cut keep a secret, or let redaction outgrow the limit', () => {
    const random = seeded(14);
    for (let round = 0; round < 150; round++) {
      const { before, secret, after } = secretUrl(random);
      const text = encodingOf(random)(before + secret + after);
      for (let limit = 0; limit < Math.min(text.length + 20, 200); limit++) {
        const sent = redact(shorten(text, limit, redact));
        expect(sent.length, sent).toBeLessThanOrEqual(limit);
        expect(sent + redact(shorten(text, limit)), text).not.toMatch(SECRET);
      }
    }
  });

  test('harmless text is cut just at the limit', () => {
    const random = seeded(15);
    for (let round = 0; round < 1000; round++) {
      const text = encodingOf(random)(harmlessUrl(random));
      const limit = random.int(text.length + 5);
      expect([shorten(text, limit), shorten(text, limit, redact)]).toEqual(
        Array(2).fill(text.slice(0, limit)),
      );
    }
  });

  test('a password that runs far past the cut is hidden', () => {
    expect(shorten(`https://ann:${'Q'.repeat(50000)}@a`, 25)).toBe('https://REDACTED:REDACTED');
  });

  test.for([
    'https://ann:Q@a.example/a.js:1:2',
    'f@https://ann:Q@a.example/a.js:1:2',
    '    at eval (eval at f (https://ann:a(Q)@a.example/a.js:1:2), <anonymous>:1:1)',
  ])('the frame %s is not split within its password', (stack) => {
    const [{ method, assembly, fileName }] = parseStack(stack, '');
    expect([method, assembly, fileName].map(redact).join()).not.toMatch(SECRET);
  });
});
