/** An exception's own message, without its type and after `newPrefix`. One that an initializer has reworded stays as it is. */
export function ownMessage(
  { message, prefix }: { message?: string; prefix?: string },
  newPrefix = '',
): string | undefined {
  return prefix && typeof message === 'string' && message.indexOf(prefix) === 0
    ? newPrefix + message.slice(prefix.length)
    : message;
}
