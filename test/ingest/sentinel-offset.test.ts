import { expect, test } from 'vitest';
import { field, monitor } from './series.js';
import { download, load, UTM } from './support.js';

const FOREST = [400, 3600];
const SAND = [3000, 3800];
const BURNT = [900, 1300];

/** Scenes by date, each as its true red and near-infrared and the offset that it is stored with. */
function scenes(list, { scl = 4, name = (day) => `S2A_32TNS_${day}_0_L2A`, ...more } = {}) {
  const layers = Object.entries(list).flatMap(([day, [[red, nir], offset]]) =>
    Object.entries({ B04: red + offset, B08: nir + offset, ...(scl && { SCL: scl }) }).map(([band, value]) => [
      `${name(day)}_${band}.tif`,
      field(0, () => value, { ...UTM, type: 'UInt16', ...(band !== 'SCL' && more) }),
    ]),
  );
  return Object.fromEntries(layers);
}

const ndviOf = (list) => Object.values(list).map(([[red, nir]]) => Math.round((1e4 * (nir - red)) / (nir + red)));
const read = async (context, list, how, options) =>
  (await load(download(context, scenes(list, how)), options)).values.map(([first]) => first);

const SERIES = {
  'that crosses 2022': {
    20211201: [FOREST, 0],
    20220110: [FOREST, 0],
    20220130: [FOREST, 1000],
    20220301: [FOREST, 1000],
  },
  'with the offset in one scene': { 20220601: [FOREST, 0], 20220611: [FOREST, 1000], 20220621: [FOREST, 0] },
  'that burns': { 20190601: [FOREST, 1000], 20190611: [FOREST, 1000], 20190621: [BURNT, 1000] },
  'of sand that crosses 2022': {
    20220101: [SAND, 0],
    20220120: [SAND, 0],
    20220130: [SAND, 1000],
    20220209: [SAND, 1000],
  },
  'of a field that ripens': { 20220601: [FOREST, 0], 20220611: [FOREST, 0], 20220621: [[1200, 3200], 0] },
  'with a hazy day': { 20220601: [FOREST, 0], 20220611: [[1300, 3900], 0], 20220621: [FOREST, 0] },
};

/** Every other series has no SCL. */
const CASES = Object.keys(SERIES).map((name, at) => [name, at % 2 ? 0 : 4]);

test.for(CASES)('a series %s is read rightly, as a folder and as events', async ([name, scl], context) => {
  const list = SERIES[name];
  const folder = download(context, scenes(list, { scl }));
  expect((await load(folder)).values.map(([first]) => first)).toEqual(ndviOf(list));

  const { live, manifest } = monitor();
  await live(folder, Object.keys(list));
  const { composites } = await manifest('T32TNS');
  expect(composites.flatMap((one) => one.scenes.map(({ stats }) => stats.mean))).toEqual(ndviOf(list));
});

test('pixels too dark to have the offset overrule a tag that gives it', async (context) => {
  const list = { 20230601: [FOREST, 0] };
  expect(await read(context, list, { scale: 0.0001, offset: -0.1 })).toEqual([8000]);
});

test('a flag overrules the pixels', async (context) => {
  const list = { 20230601: [FOREST, 1000] };
  expect(await read(context, list, {}, { product: 'sentinel-2-harmonized' })).toEqual([5333]);
});

test('where nothing shows the offset, a note names the flags', async (context) => {
  const { warnings } = await load(download(context, scenes({ 20230601: [SAND, 0] })));
  expect(warnings).toEqual([expect.stringMatching(/Nothing shows.*--product sentinel-2-offset/)]);
});
