export function fail(message: string, exitCode: number): never {
  console.error(`spanlight: ${message}`);
  process.exit(exitCode);
}

/** Any page can post telemetry, and control characters would let it drive the terminal. */
export function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, ' ');
}
