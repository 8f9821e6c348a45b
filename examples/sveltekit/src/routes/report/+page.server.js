export function load() {
  throw new Error('No database');
}
