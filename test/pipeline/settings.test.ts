import { describe, expect, it } from 'vitest';
import { asArchive } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readManifest } from '../../src/sinks/published.js';
import { emptyStore, on, pipelineOn, simulate, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2020-06-30');
const OWN = { method: 'swtsa', methodOptions: { timeRank: 2 }, alertOptions: { minPixels: 9 }, revise: 2 };

async function backfilled() {
  const [store, all] = [emptyStore(), await simulate(new Landscape({ width: 8, height: 8 }), DATES)];
  await pipelineOn(store, { settings: OWN }).submitAll(asArchive(on(all, ...DATES.slice(0, -1))));
  const run = (settings) => pipelineOn(store, { settings }).submit(asArchive(all)[0]);
  return { run, stored: async () => (await readManifest(store, TILE)).settings };
}

describe("a tile's settings", () => {
  it('stay when a later run states none', async () => {
    const { run, stored } = await backfilled();
    const { method, revisions } = await run(undefined);
    expect([method, revisions.length, await stored()]).toEqual(['swtsa', 3, OWN]);
  });

  it('do not change when a run states what the tile has, in any spelling', async () => {
    const { run } = await backfilled();
    const { revisions } = await run({ methodOptions: { timeRank: '2.0', window: 24 }, screen: 'on' });
    expect(revisions).toHaveLength(3);
  });

  it("change one at a time, and a new method drops the old one's options", async () => {
    const { run, stored } = await backfilled();
    expect((await run({ alertOptions: { growth: 1 } })).revisions).toHaveLength(DATES.length);
    expect(await stored()).toEqual({ ...OWN, alertOptions: { minPixels: 9, growth: 1 } });
    await run({ method: 'linear', revise: 6 });
    expect(await stored()).toEqual({ method: 'linear', alertOptions: { minPixels: 9, growth: 1 } });
  });
});
