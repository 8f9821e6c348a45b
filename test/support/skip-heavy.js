// A setup file of the plain run. It skips the tests that `HEAVY_FILES` leaves to the full run.
import { beforeAll, beforeEach } from 'vitest';
import { HEAVY_FILES } from './heavy-files.js';

const wordsFor = (file) => HEAVY_FILES[/^test\/(.*)\.test\.js$/.exec(file.name)[1]];
const testsOf = (task) => task.tasks?.flatMap(testsOf) ?? [task];

// eslint-disable-next-line no-empty-pattern -- Vitest reads a hook's fixtures from its first parameter.
beforeAll(({}, file) => {
  const titles = testsOf(file).map(({ fullTestName }) => fullTestName);
  const stale = wordsFor(file)?.find((words) => !titles.some((title) => title.includes(words)));
  if (stale) throw new Error(`test/support/heavy-files.js asks for "${stale}", which is in no title here.`);
});

beforeEach(({ task, skip }) => {
  if (wordsFor(task.file)?.every((words) => !task.fullTestName.includes(words))) skip();
});
