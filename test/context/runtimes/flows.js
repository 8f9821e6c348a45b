/**
 * Runs overlapping flows and sends their spans, each named `<its parent's name>/<step>`.
 * Gives the diagnostics that the instance has raised.
 */
export async function runFlows(appInsights, apiUrl) {
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const shared = appInsights.startActiveSpan('owner', () => wait(5));
  const flow = (name, ms) =>
    appInsights.startActiveSpan(name, async () => {
      const mark = (step, parent = name) => appInsights.startSpan(`${parent}/${step}`).end();
      await shared;
      mark('shared');
      await wait(ms);
      mark('timer');
      await (await fetch(apiUrl)).text();
      mark('fetch');
      await appInsights.startActiveSpan(`${name}/nested`, () =>
        wait(1).then(() => mark('inner', `${name}/nested`)),
      );
      const span = appInsights.startSpan(`${name}/set`);
      const scope = appInsights.setActiveSpan(span);
      await wait(1);
      mark('inner', `${name}/set`);
      scope.restore();
      span.end();
      mark('restored');
    });
  await Promise.all([flow('a', 9), flow('b', 1), flow('c', 4)]);
  appInsights.startSpan('after').end();
  await appInsights.flush();
  return appInsights.core.logger.history.map(({ message }) => message);
}
