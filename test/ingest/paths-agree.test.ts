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

/** One pixel's rows. Some dates are skipped, and some after the first lack their mask. */
function drawRows(seed, kind) {
  const { below } = seededRandom(seed);
  const start = below(3);
  const all =
    kind === 'irregular'
      ? Array.from({ length: 9 }, (_, at) => fromDay(toDay('2020-11-03') + 11 * at))
      : datesBetween(kind, '2020-11-01', '2021-06-01').slice(start, start + 9);
  return all
    .filter((_, at) => at < 2 || below(6) > 0)
    .map((date, at) => {
      const flag = at === 0 ? 0 : [0, 0, 1, 3][below(4)];
      return { date, value: 3000 + below(4000), flag };
    });
}

async function described({ manifest, band }) {
  const { calendar, composites } = await manifest();
  const cells = [];
  for (const { date } of composites) {
    const [[flag], [value]] = [await band(date, 'flag'), await band(date, 'filled')];
    cells.push([date, flag, flag <= 1 ? value : undefined]);
  }
  return { calendar, cells };
}

const CASES = KINDS.flatMap((kind, at) => METHODS.map((method, seed) => [kind, method, 2 * at + seed]));

test.for(CASES)('%s dates under %s agree by folder, watch, event and point', async ([kind, method, seed], context) => {
  const rows = drawRows(seed, kind);
  const rasters = rows.flatMap(({ date, value, flag }) => [
    [`ndvi_${date}.tif`, [value]],
    ...(flag === 1 ? [] : [[`cloud_${date}.tif`, [flag]]]),
  ]);
  const folder = download(context, Object.fromEntries(rasters));
  const [settings, options] = [{ method, screen: 'off' }, { mask: 'cloud:clear=0' }];

  const [byFolder, byWatch, byEvent] = [monitor(settings), monitor(settings), monitor(settings)];
  await byFolder.replay(folder, options);
  for (const { files } of await new FolderScanner(folder, 0, () => false).scan()) await byWatch.replay(files, options);
  for (const event of eventsFor((await discover([folder], options)).tiles[0], options, (label) => label)) {
    await byEvent.replay(event.files, optionsOf(event));
  }
  const expected = await described(byFolder);
  expect(await described(byWatch)).toEqual(expected);
  expect(await described(byEvent)).toEqual(expected);

  const days = rows.map(({ date }) => toDay(date));
  const readings = { days, values: rows.map(({ value }) => value), flags: rows.map(({ flag }) => flag) };
  const { cube } = placeReadings('site', readings, method === 'st-tensor').series;
  const { bands } = replayPoint(cube, resolveSettings(settings));
  expect(cube.days.map((day, t) => [fromDay(day), bands.flag[t]])).toEqual(expected.cells.map((cell) => cell.slice(0, 2)));
  for (const [t, [date]] of expected.cells.entries()) {
    expect(await byFolder.band(date, 'filled', { which: 'first' }), date).toEqual([bands.filled[t]]);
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
