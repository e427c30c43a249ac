import { join } from 'node:path';
import { expect, test } from 'vitest';
import { discover } from '#dist/ingest/discovery/discover.js';
import { eventsFor } from '#dist/ingest/events/announce-files.js';
import { optionsOf } from '#dist/ingest/events/composite-event.js';
import { placeReadings } from '#dist/points/read/series.js';
import { replayPoint } from '#dist/points/reconstruct.js';
import { datesBetween, fromDay, toDay } from '#dist/raster/calendar.js';
import { FolderScanner } from '#dist/server/channels/folder-scanner.js';
import { resolveSettings } from '#dist/settings.js';
import { listTiles, readManifest } from '#dist/sinks/published.js';
import { seededRandom } from '#dist/util/random.js';
import { withStoredIds } from '#dist/window/scene-ids.js';
import { monitor } from './series.js';
import { download, UTM } from './support.js';

const KINDS = ['8-day', 'aqua', 'irregular', 'terra'];
const METHODS = ['st-tensor', 'swtsa'];

/** One pixel's rows, across a new year. Some after the first lack their mask. With `skips`, some dates never come. */
function drawRows(seed, kind, skips) {
  const { below } = seededRandom(seed);
  const start = below(2);
  const all =
    kind === 'irregular'
      ? Array.from({ length: 6 }, (_, at) => fromDay(toDay('2020-12-03') + 11 * at))
      : datesBetween(kind, '2020-12-05', '2021-06-01').slice(start, start + 6);
  const skipped = skips ? 2 + below(3) : -1;
  return all
    .filter((_, at) => at !== skipped)
    .map((date, at) => ({ date, value: 3000 + below(4000), flag: at === 0 ? 0 : [0, 1, 3][below(3)] }));
}

/** A tile's calendar, and each date's flag and observed value. */
async function described({ manifest, band }, tile) {
  const { calendar, composites } = await manifest(tile);
  const cells = [];
  for (const { date } of composites) {
    const [[flag], [value]] = [await band(date, 'flag', { tile }), await band(date, 'filled', { tile })];
    cells.push([date, flag, flag <= 1 ? value : undefined]);
  }
  return { calendar, cells };
}

test.for(METHODS)('folder, watch, event and point agree under %s', { timeout: 120_000 }, async (method, context) => {
  const settings = { method, screen: 'off' };
  const tiles = monitor(settings);
  const drawn = KINDS.map((kind, at) => {
    const seed = at + METHODS.indexOf(method);
    return [kind, drawRows(seed, kind, seed % 2 === 0)];
  });
  const rasters = drawn.flatMap(([kind, rows]) =>
    rows.flatMap(({ date, value, flag }) => [
      [`${kind}/ndvi_${date}.tif`, [value]],
      ...(flag === 1 ? [] : [[`${kind}/cloud_${date}.tif`, [flag]]]),
    ]),
  );
  const root = download(context, Object.fromEntries(rasters));

  for (const [kind, rows] of drawn) {
    const folder = join(root, kind);
    const [byFolder, byWatch, byEvent] = ['folder', 'watch', 'event'].map((way) => ({
      tile: `${kind}-${way}`,
      mask: 'cloud:clear=0',
    }));
    await tiles.replay(folder, byFolder);
    for (const { files } of await new FolderScanner(folder, 0, () => false).scan()) await tiles.replay(files, byWatch);
    for (const event of eventsFor((await discover([folder], byEvent)).tiles[0], byEvent, (label) => label)) {
      await tiles.replay(event.files, optionsOf(event));
    }
    const expected = await described(tiles, byFolder.tile);
    expect(await described(tiles, byWatch.tile), kind).toEqual(expected);
    expect(await described(tiles, byEvent.tile), kind).toEqual(expected);

    const days = rows.map(({ date }) => toDay(date));
    const readings = { days, values: rows.map(({ value }) => value), flags: rows.map(({ flag }) => flag) };
    const { cube } = placeReadings('site', readings, method === 'st-tensor').series;
    const { bands } = replayPoint(cube, resolveSettings(settings));
    const cells = cube.days.map((day, t) => [
      fromDay(day),
      bands.flag[t],
      bands.flag[t] <= 1 ? bands.filled[t] : undefined,
    ]);
    expect(cells, kind).toEqual(expected.cells);

    // A point steps from composite to composite and a tile from scene to scene. Where those are the same, so are fills.
    if (cube.days.join() !== days.join()) continue;
    for (const [t, { date }] of rows.entries()) {
      const filled = await tiles.band(date, 'filled', { tile: byFolder.tile, which: 'first' });
      expect(filled, `${kind} ${date}`).toEqual([bands.filled[t]]);
    }
  }
});

test("a date without its tile's quality layer is marginal, though nothing else in its event says so", async (context) => {
  const folder = download(context, {
    'ndvi_2020-01-01.tif': [5000],
    'reliability_2020-01-01.tif': [0],
    'ndvi_2020-01-17.tif': [6000],
  });
  const { live, band } = monitor();
  const [, { checks }] = await live(folder, ['2020-01-01', '2020-01-17']);
  expect(await band('2020-01-17', 'flag')).toEqual([1]);
  expect(checks.notes).toEqual([expect.stringMatching(/lacks the quality layer/)]);
});

test('a tile that began without its quality layer takes the scenes that have one', async (context) => {
  const rasters = { 'ndvi_2020-01-01.tif': [5000], 'ndvi_2020-01-17.tif': [6000], 'reliability_2020-01-17.tif': [3] };
  const { live, band, manifest } = monitor();
  await live(download(context, rasters), ['2020-01-01', '2020-01-17']);
  expect([(await manifest()).product, await band('2020-01-17', 'flag')]).toEqual(['mod13', [3]]);
});

test('a site keeps its id when other sites come and go', async (context) => {
  const site = (x) => ({ values: [5000], ...UTM, transform: [x, 30, 0, 5100000, 0, -30] });
  const folder = download(context, { 'north/ndvi_2020-01-01.tif': site(6e5), 'south/ndvi_2020-01-01.tif': site(7e5) });
  const idsIn = async ({ store }, input) => {
    const lookup = { list: () => listTiles(store), read: (tile) => readManifest(store, tile) };
    return (await withStoredIds((await discover([input])).tiles, lookup)).map(({ tile }) => tile);
  };
  const grown = monitor();
  await grown.archive(join(folder, 'north'));
  expect(await idsIn(grown, folder)).toEqual(['area', 'south']);

  const whole = monitor();
  await whole.archive(folder);
  expect(await idsIn(whole, join(folder, 'south'))).toEqual(['south']);

  const named = monitor();
  await named.archive(join(folder, 'north'), { tile: 'trial' });
  expect(await idsIn(named, folder)).toEqual(['north', 'south']);
});

test("a site whose word is also in its parent folder's name is a tile, and no copy of the other", async (context) => {
  const site = (x) => ({ values: [5000], ...UTM, transform: [x, 30, 0, 5100000, 0, -30] });
  const rasters = {
    'north-trial/north/ndvi_2020-01-01.tif': site(6e5),
    'north-trial/south/ndvi_2020-01-01.tif': site(7e5),
  };
  expect((await discover([download(context, rasters)])).tiles.map(({ tile }) => tile)).toEqual(['north', 'south']);
});
