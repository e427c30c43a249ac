import { describe, expect, test } from 'vitest';
import { datesBetween } from '#dist/raster/calendar.js';
import { field, filesWith, forest, monitor } from './series.js';
import { download } from './support.js';

const DATES = datesBetween('terra', '2020-01-01', '2020-07-11');

/** A forest on every date, except on those that `odd` gives by their index. */
function series(odd = {}, more = {}) {
  return Object.fromEntries(DATES.map((date, t) => [`ndvi_${date}.tif`, field(t, odd[t] ?? forest, more)]));
}

const times = (factor) => (x, y, noise) => factor * forest(x, y, noise);
const causes = (outcomes) => outcomes.flatMap(({ checks }) => checks.setAside.map(({ date, cause }) => [date, cause]));

describe('a scene that does not fit its tile', () => {
  const odd = { 2: times(0.1), 5: times(3), 8: times(0.01), 9: times(0.1), 10: times(0.0001) };
  const expected = Object.keys(odd).map((t) => [DATES[t], t === '5' ? 'out-of-range' : 'too-small']);

  test('is set aside from an archive, and every other scene keeps its own pixels', async (context) => {
    const rasters = series(odd);
    const { archive, band } = monitor();
    const outcome = await archive(download(context, rasters));
    expect(causes([outcome])).toEqual(expected);
    expect(outcome.checks.setAside[0].reason).toMatch(/ndvi_2020-02-02.tif looks 10 times too small.*--scale 0.001\b/);
    for (const [t, date] of DATES.entries()) {
      if (odd[t]) expect(new Set(await band(date, 'flag'))).toEqual(new Set([4]));
      else expect(await band(date, 'filled')).toEqual(rasters[`ndvi_${date}.tif`].values);
    }
  });

  test('is set aside when it comes alone, and taken once its scale is given or it is trusted', async (context) => {
    const folder = download(context, series({ 2: odd[2], 5: odd[5], 9: odd[9] }, { scale: 0.0001 }));
    const { live, band } = monitor();
    expect(causes(await live(folder, DATES))).toEqual([expected[0], expected[1], expected[3]]);
    expect(causes(await live(folder, [DATES[2]], { scale: 0.001 }))).toEqual([]);
    expect((await band(DATES[2], 'filled'))[0]).toBeGreaterThan(5000);
    expect(causes(await live(folder, [DATES[9]], { trustValues: true }))).toEqual([]);
    expect((await band(DATES[9], 'filled'))[0]).toBeLessThan(700);
  });

  test('is set aside among floats, whether ten times too small or too large', async (context) => {
    const rasters = series({ 3: times(0.1), 6: times(10) }, { type: 'Float32' });
    for (const raster of Object.values(rasters)) raster.values = raster.values.map((value) => value / 1e4);
    const { checks } = await monitor().archive(download(context, rasters));
    expect(checks.setAside.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/02-18.tif looks 10 times too small.*Correct the file/),
      expect.stringMatching(/04-06.tif has 100 % of its values out of range/),
    ]);
  });

  test('is refused with the rest when none is in range', async (context) => {
    const run = monitor().archive(download(context, series()), { scale: 0.01 });
    await expect(run).rejects.toThrow(/None of the 13 scenes can be used.*--scale/);
  });
});

test('fire, drought, snow and cloud over a whole small tile are observations', async (context) => {
  const events = {
    3: (x, y, noise) => 700 + 80 * noise,
    5: (x, y, noise) => 0.3 * forest(x, y, noise),
    7: (x, y, noise) => -300 + 150 * noise,
    9: (x, y, noise) => 600 + 15 * y + 15 * noise,
    11: (x, y, noise) => 300 + 20 * noise,
  };
  const folder = download(context, series(events));
  for (const outcomes of [[await monitor().archive(folder)], await monitor().live(folder, DATES)]) {
    expect(outcomes.flatMap(({ checks }) => [...checks.setAside, ...checks.notes])).toEqual([]);
  }
});

describe('zeros', () => {
  const holed = (x, y, noise) => (y < 8 ? 0 : forest(x, y, noise));

  test('that fill the masked pixels of a few scenes are gaps, with a note', async (context) => {
    const folder = download(context, series({ 4: holed, 5: () => 0 }));
    const { archive, band } = monitor();
    const { checks } = await archive(folder);
    expect(checks.notes).toEqual([expect.stringMatching(/2020-03-05.tif and 1 more.*taken as masked.*--nodata 0/)]);
    expect(Math.min(...(await band(DATES[4], 'filled')), ...(await band(DATES[5], 'filled')))).toBeGreaterThan(5000);
    await archive(folder, { trustValues: true });
    expect((await band(DATES[4], 'filled'))[0]).toBe(0);
  });

  test('in a file with a nodata value are gaps only among vegetation', async (context) => {
    const { archive, band } = monitor();
    const { checks } = await archive(download(context, series({ 4: holed, 8: () => 0 }, { nodata: -9999 })));
    expect((await band(DATES[4], 'flag'))[0]).toBe(4);
    expect((await band(DATES[8], 'flag'))[0]).toBe(0);
    expect(checks.notes[1]).toMatch(/2020-05-08.tif, many pixels are exactly 0. If they were masked, give --nodata 0/);
  });
});

test.for(['archive', 'replay'])('a corrected scale reads stamped scenes again (%s)', async (way, context) => {
  const days = ['001', '017', '033', '049'];
  const names = days.map((day) => `MOD13Q1.A2020${day}.h08v06.061.2021001000000_NDVI.tif`);
  const rasters = Object.fromEntries(names.map((name, t) => [name, field(t, times(0.1))]));
  const folder = download(context, rasters);
  const tile = monitor();
  await tile[way](folder, { scale: 0.001 });
  await tile[way](folder, { scale: 0.0001 });
  expect(await tile.band('2020-01-17', 'filled', { tile: 'h08v06' })).toEqual(rasters[names[1]].values);
  expect([await tile[way](folder, { scale: 0.0001 })].flat()[0].status).toBe('unchanged');
});

test('a date far beyond the newest is taken, with a warning that names the way back', async (context) => {
  const dates = ['2020-01-01', '2020-02-02', '2021-02-02'];
  const folder = download(context, Object.fromEntries(dates.map((date) => [`ndvi_${date}.tif`, [5000]])));
  const { live, archive } = monitor();
  const outcomes = await live(folder, dates);
  expect(outcomes.map(({ checks }) => checks.dateJump)).toEqual([false, false, true]);
  expect(outcomes[2].checks.notes[0]).toMatch(/366 days after .* 2020-02-02.*store retract .*--date 2021-02-02/);
  expect((await archive(filesWith(folder, '2021'))).checks.dateJump).toBe(false);
});
