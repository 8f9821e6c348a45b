export function load() {
  throw new Error('No stock list');
}
