import { describe, expect, it } from 'vitest';
import { asStream } from '../../src/ingest/requests.js';
import { deleteLeftovers } from '../../src/maintenance/leftovers.js';
import { verifyTile } from '../../src/maintenance/verify.js';
import { BAND_NAMES } from '../../src/raster/bands.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readManifest, withImage } from '../../src/sinks/published.js';
import { emptyStore, pipelineOn, simulate, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-05-24', '2020-07-27');
// Five blocks of 128 columns.
const whole = new Landscape({ width: 640, height: 4 });

/** The landscape with no value outside the columns that `isSeen` allows. */
const partly = (isSeen) => ({
  grid: whole.grid,
  observe(date, rows) {
    const { ndvi, reliability } = whole.observe(date, rows);
    const seen = (cell) => isSeen(cell % 640, date);
    return {
      ndvi: ndvi.map((v, cell) => (seen(cell) ? v : -3000)),
      reliability: reliability.map((v, cell) => (seen(cell) ? v : 0)),
    };
  },
});

async function published(isSeen) {
  const store = emptyStore();
  await pipelineOn(store).submitAll(asStream(await simulate(partly(isSeen), DATES)));
  const manifest = await readManifest(store, TILE);
  const read = (x, level = 0) =>
    withImage(store, manifest, DATES.at(-1), 'current', (image) =>
      Promise.all(BAND_NAMES.map((band) => image.read(band, { x: x >> level, y: 0, width: 4, height: 1 }, level))),
    );
  return { store, read };
}

describe('a block that no scene has reached', () => {
  it('has no state, is published as a solved one would be, and joins in when a scene reaches it', async () => {
    const isSeen = (x, date) => x < 128 || (x >= 128 && x < 256 && date >= DATES[3]);
    const { store, read } = await published(isSeen);
    const blocks = (await store.list('.state/')).flatMap((key) => /model\.(\d)$/.exec(key)?.[1] ?? []);
    expect(blocks).toEqual(['0', '1']);
    expect([await verifyTile(store, TILE), await deleteLeftovers(store, TILE, true)]).toEqual([[], []]);

    const solved = await published((x, date) => isSeen(x, date) || (x > 256 && x % 128 === 127));
    for (const level of [0, 1, 2]) {
      for (const x of [0, 160, 300, 540]) expect(await read(x, level)).toEqual(await solved.read(x, level));
    }
  });
});
