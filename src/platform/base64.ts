export function base64(bytes: Iterable<number>): string {
  return btoa([...bytes].map((byte) => String.fromCharCode(byte & 0xff)).join(''));
}
