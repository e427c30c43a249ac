// The fixture is a simulated tile, kept by each tensor method, with a clearing whose alert is still provisional.
// Its last composite is merged from two scenes. `next` holds the three composites that follow.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { discover } from '../../src/ingest/discovery/discover.js';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { listTiles, readAlerts, readManifest } from '../../src/sinks/published.js';
import { format1Digest, upgradeFormat1 } from '../../src/window/format-1.js';
import { settingsForTile } from '../../src/window/tile-settings.js';
import { verdure } from '../support/cli.js';
import { ROOT } from '../support/environment.js';
import { emptyStore, pipelineOn, readBand, readJson, snapshot } from '../support/tiles.js';

const FIXTURE = join(ROOT, 'test/fixtures/store-format-1');
const IN_CLEARING = 5 * 12 + 5;

function copyOfFixture() {
  const store = emptyStore();
  cpSync(join(FIXTURE, 'store'), store.location, { recursive: true });
  return store;
}

describe('a store of format 1', () => {
  it('opens, with the values that GDAL read from it when it was written', async () => {
    const store = copyOfFixture();
    expect(await listTiles(store)).toEqual(['st-tensor', 'swtsa']);
    const rows = await verdure('export', store.location, '--tile', 'swtsa', '--point', '-55.5043,-11.6365');
    expect(rows.split('\n').slice(1, 3)).toEqual([
      '2022-06-26,0.2109,0.2709,0,0,-19.31,1,',
      '2022-07-12,0.1894,0.1694,0,0,-17.03,1,',
    ]);
  });

  it('keeps its method, and is not published anew because there are new options', async () => {
    const store = copyOfFixture();
    const [next] = (await discover([join(FIXTURE, 'next')], { tile: 'swtsa' })).tiles;
    const outcome = await pipelineOn(store).submit({ ...asArchive(next)[0], publishFrom: undefined });
    expect(outcome).toMatchObject({ method: 'swtsa', alerts: [{ id: 'swtsa-loss-20220626-4-2' }] });
    const { format, pieces } = await readManifest(store, 'swtsa');
    expect([format, pieces['2019a']]).toEqual([2, '1-c37a96db16b7']);
  });

  it('recovers its settings from their digest, or knows them when they are given again', async () => {
    const old = await readJson(copyOfFixture(), '.state/tiles/swtsa/manifest.json');
    expect(format1Digest({ method: 'swtsa' })).toBe(old.settings);
    const madeWith = (settings) =>
      upgradeFormat1({ ...old, settings: format1Digest({ method: 'swtsa', ...settings }) });
    expect(madeWith({ windowYears: 3, revise: 0 }).settings).toEqual({ method: 'swtsa', windowYears: 3, revise: 0 });
    const own = { methodOptions: { timeRank: 2 } };
    const compare = (stated) => settingsForTile(stated, madeWith(own)).comparison;
    expect([own, { ...own, screen: 'off' }, {}, { revise: 1 }].map(compare)).toEqual([
      'same',
      'same',
      'lost',
      'changed',
    ]);
  });

  it.each(['st-tensor', 'swtsa'])('continues by %s, with its history, revisions and alert', async (tile) => {
    const store = copyOfFixture();
    const firstImages = Object.entries(await snapshot(store)).filter(([key]) => /2022-06-26\/2-.*\.tif$/.test(key));
    const [next] = (await discover([join(FIXTURE, 'next')], { tile })).tiles;
    const pipeline = pipelineOn(store, { settings: { method: tile } });
    const outcomes = await pipeline.submitAll(asStream(next));

    expect(outcomes[0].revisions.map(({ id }) => id)).toEqual(
      ['2022-06-26/3', '2022-07-12/2', '2022-07-28/1'].map((end) => `${tile}/${end}`),
    );
    expect(await readAlerts(store, tile)).toMatchObject([{ id: `${tile}-loss-20220626-4-2`, status: 'confirmed' }]);
    expect(firstImages).toHaveLength(2);
    expect(await snapshot(store)).toMatchObject(Object.fromEntries(firstImages));

    // A third scene of the merged composite makes it read the two that are stored.
    await pipeline.submit({ ...next, scenes: [{ ...next.scenes[0], date: '2022-07-12', part: 'c' }] });
    const [merged, third] = await Promise.all(
      ['2022-07-12', '2022-07-28'].map(async (date) => (await readBand(store, date, 'filled', { tile }))[IN_CLEARING]),
    );
    expect(merged).toBe(Math.max(1894, third));
  });
});
