import { describe, expect, test } from 'vitest';
import { editedSource, FAULTS } from './faults.js';
import { findFailure } from './run.js';
import { SEEDS } from './schedule.js';
import { compileSdk } from './sdk.js';

describe.runIf(process.env.SPANLIGHT_FULL)('the simulation', { timeout: 900_000 }, () => {
  test('has no objection to the source as it is', async () => {
    expect(await findFailure(await compileSdk(editedSource([], [])), SEEDS)).toBeUndefined();
  });

  test.for(FAULTS.map((fault) => [fault.title, fault]))('notices when %s', async ([, { edits, kind }]) => {
    const applied = [];
    const runSdk = await compileSdk(editedSource(edits, applied));
    expect(applied.map(String).sort(), 'each pattern is in one file').toEqual(
      edits.map(([pattern]) => String(pattern)).sort(),
    );
    expect(await findFailure(runSdk, SEEDS, kind)).toMatchObject({ kind });
  });
});
