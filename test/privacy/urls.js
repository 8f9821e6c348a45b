/** Every secret starts and ends with this letter, which nothing else that is sent holds. */
export const SECRET = /Q/;

const NAMES = ['sig', 'Signature', 'access_token', 'X-Amz-Credential', 'api-key', 'password'];
const IN_PASSWORD = [..."abz09-._~!$'()*+,;:@", '%26', '%2Fa', '%23', '%20', '%40'];
const IN_VALUE = [...IN_PASSWORD, ...'/?='];

const hex = (character) => character.charCodeAt(0).toString(16);

/** Each takes text in pieces as it would take it whole. */
const ENCODERS = [
  encodeURIComponent,
  (text) => text.replace(/[^a-z\d]/gi, (character) => '%' + hex(character)),
  (text) => text.replace(/&/g, '&amp;').replace(/'/g, '&#39;'),
  (text) => text.replace(/[&=@']/g, (character) => `&#${character.charCodeAt(0)};`),
  (text) => text.replace(/[&=/']/g, (character) => `&#x${hex(character).toUpperCase()};`),
  (text) => text.replace(/[\\/]/g, '\\$&'),
  (text) => text.replace(/\\/g, '\\\\').replace(/[&=']/g, (character) => '\\u00' + hex(character)),
  (text) => text.replace(/[\\']/g, '\\$&').replace(/[&=?@]/g, (character) => '\\x' + hex(character)),
];

/** Up to three encodings, one upon the other. */
export function encodingOf(random) {
  const encoders = random.list(random.int(4), () => random.pick(ENCODERS));
  return (text) => encoders.reduce((encoded, encode) => encode(encoded), text);
}

/** A URL in three pieces, of which the second is a secret, and what should stand in for that. */
export function secretUrl(random) {
  const secretOf = (alphabet) => `Q${random.text(random.int(8), alphabet)}Q`;
  if (random.chance(0.4)) {
    const secret = `ann:${secretOf(IN_PASSWORD)}`;
    return { before: 'https://', secret, after: '@a.example/@ann?b=1', standIn: 'REDACTED:REDACTED' };
  }
  return {
    before: `https://a.example/p${random.pick(['?', '#', '?a=1&', '?a=1;'])}${random.pick(NAMES)}=`,
    secret: secretOf(IN_VALUE),
    after: random.pick(['', '&next=1', '#top']),
    standIn: 'REDACTED',
  };
}

export function harmlessUrl(random) {
  const parameter = () =>
    `${random.pick(['design', 'tokens', 'mail', 'my_sig'])}=${random.text(random.int(8), IN_PASSWORD)}`;
  return `https://a.example:8080/${random.pick(['', '@ann', 'sig'])}?${random.list(random.int(4), parameter).join('&')}`;
}
