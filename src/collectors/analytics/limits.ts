/** The view of a page's load waits this long at most. */
export const LONGEST_LOAD_MS = 60000;
