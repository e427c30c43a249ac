import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { labelSinop, readScene } from '../../bench/alerts/scenes.js';
import { toDay } from '../../src/raster/calendar.js';
import { Flag, NODATA, SCALE } from '../../src/raster/cube.js';
import { DATA, needData } from '../support/environment.js';
import { pixelCube } from '../support/series.js';
import { archive, between, changesOf, seriesOf, shareOf } from './simulated.js';

const rowsOf = (name) => parse(readFileSync(join(DATA, 'points', name)), { columns: true });

function pointCube(rows, valueOf) {
  const dates = rows.map(({ date }) => date);
  return { ...pixelCube(rows.map(valueOf), { days: dates.map(toDay) }), dates, perYear: 23 };
}

describe('detection with the default options', () => {
  it('confirms the clearing at Sinop within a year, and spares the standing forest', async (context) => {
    needData(context);
    const cube = await readScene(join(DATA, 'sinop'));
    const { alert } = archive(cube);
    const { cleared, standing } = labelSinop(cube);
    const isConfirmedBy = (last) => (pixel) =>
      seriesOf(cube, alert, pixel).some(
        (value, t) => value === 2 && cube.dates[t] >= '2003-08-29' && cube.dates[t] <= last,
      );
    expect(shareOf(cleared, isConfirmedBy('2004-08-12'))).toBeGreaterThanOrEqual(0.9);
    expect(shareOf(standing, isConfirmedBy('2015-12-31'))).toBeLessThanOrEqual(0.05);
  });

  it('confirms the harvest of a plantation within five composites, and no loss before it', (context) => {
    needData(context);
    const cube = pointCube(rowsOf('harvest.csv'), ({ ndvi }) => Number(ndvi));
    const delay = seriesOf(cube, archive(cube).alert).indexOf(2) - cube.dates.indexOf('2004-08-28');
    expect(delay).toBeGreaterThanOrEqual(0);
    expect(delay).toBeLessThan(5);
  });

  it('raises nothing within two composites of snow at ten flux sites', (context) => {
    needData(context);
    const rows = rowsOf('flux-sites.csv');
    let judgedNearSnow = 0;
    for (const site of new Set(rows.map((row) => row.site))) {
      const own = rows.filter((row) => row.site === site);
      const cube = pointCube(own, ({ NDVI }) => (NDVI === 'NA' ? null : NDVI / SCALE));
      cube.flags = Uint8Array.from(own, ({ SummaryQA }) => (SummaryQA === 'NA' ? Flag.missing : Number(SummaryQA)));
      const { alert, anomaly } = archive(cube);
      const isNearSnow = (t) => cube.flags.subarray(Math.max(0, t - 2), t + 3).includes(Flag.snow);
      const raised = changesOf(cube, alert).filter(([, value]) => value !== 0 && value !== NODATA);
      expect(raised.filter(([date]) => isNearSnow(cube.dates.indexOf(date)))).toEqual([]);
      judgedNearSnow += anomaly.filter((score, t) => score !== NODATA && isNearSnow(t)).length;
    }
    expect(judgedNearSnow).toBeGreaterThan(100);
  });

  it.for(['mohinora', 'garnica'])('gives standard scores and few alarms in the forest of %s', async (name, context) => {
    needData(context);
    const cube = await readScene(join(DATA, name));
    const { alert, anomaly } = archive(cube);
    const pixels = cube.width * cube.height;
    const confirmations = alert.filter((value, cell) => Math.abs(value) === 2 && alert[cell - pixels] !== value).length;
    expect(confirmations / pixels / (cube.days.length / 23 - 2)).toBeLessThan(0.03);
    const scores = between(cube, anomaly, '2006').filter((score) => score !== NODATA);
    // 0.68 of a unit normal lies within 1 of its mean.
    expect(Math.abs(shareOf(scores, (score) => Math.abs(score) <= 100) - 0.68)).toBeLessThan(0.1);
  });
});
