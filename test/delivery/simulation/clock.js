/** Resolves once every pending promise callback has run, as they do between two tasks of a browser. */
export const microtasks = () => new Promise((resolve) => process.nextTick(resolve));

const MOST_TASKS = 50_000;

/** Virtual time. A task that belongs to a page waits while that page is cached, and dies with it. */
export class Clock {
  now = 0;
  #tasks = [];
  #tasksRun = 0;

  after(delayMs, run, page) {
    const task = { at: this.now + Math.max(0, delayMs || 0), run, page };
    this.#tasks.splice(this.#tasks.findLastIndex(({ at }) => at <= task.at) + 1, 0, task);
    return task;
  }

  cancel(task) {
    const index = this.#tasks.indexOf(task);
    if (index >= 0) this.#tasks.splice(index, 1);
  }

  async advance(ms) {
    const end = this.now + ms;
    await microtasks();
    for (;;) {
      const index = this.#tasks.findIndex(({ page }) => page?.state !== 'cached');
      if (index < 0 || this.#tasks[index].at > end) break;
      const [task] = this.#tasks.splice(index, 1);
      if (task.page?.state === 'gone') continue;
      if (++this.#tasksRun > MOST_TASKS) throw new Error('The tasks never end.');
      this.now = Math.max(this.now, task.at);
      task.run();
      await microtasks();
    }
    this.now = end;
  }
}
