import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { datesBetween, fromYearDay } from '../../../src/raster/calendar.js';
import { verdure } from '../../support/cli.js';
import { DATA, needData, temporaryFolder } from '../../support/environment.js';
import { readCsv } from './support.js';

const POINTS = join(DATA, 'points');
const HARVARD = 'MOD13Q1_006__250m_16_days';
/** By file, a row's site, date, value, and whether it is clear. AppEEARS spells out the bits that decide that. */
const OBSERVATIONS = {
  'harvest.csv': (row) => ['harvest', row.date, +row.ndvi, true],
  'flux-sites.csv': (row) => [row.site, row.date, row.NDVI / 10000, row.SummaryQA <= 1],
  'sampled-ndvi-MODIS-MOD13Q1.csv': (row) => [
    row.id,
    fromYearDay(+row.yr, +row.DayOfYear),
    +row.NDVI,
    row.SummaryQA <= 1,
  ],
  'HARV-MOD13Q1-006-results.csv': (row) => [
    ...[row.ID, row.Date, +row[`${HARVARD}_NDVI`]],
    row[`${HARVARD}_VI_Quality_MODLAND`] <= 1 && row[`${HARVARD}_VI_Quality_Possible_snow/ice_Description`] === 'No',
  ],
};

beforeEach(needData);

describe('real point series', () => {
  it.each(['reconstruct', 'replay'])(
    'go through %s with no flag, keep their observations, and raise the right alerts',
    async (command) => {
      const out = temporaryFolder();
      await verdure(command, POINTS, '--out', out);
      for (const [name, observationOf] of Object.entries(OBSERVATIONS)) {
        const clear = readCsv(POINTS, name)
          .map(observationOf)
          .filter((cells) => cells[3]);
        const observed = readCsv(out, name.replace('.csv', '.filled.csv')).filter(
          ({ flag }) => flag <= 1 || flag === '7',
        );
        expect(observed.filter(({ flag }) => flag === '7').length / observed.length).toBeLessThan(0.05);
        const kept = ({ flag, input, filled }) => Number(flag === '7' ? input : filled).toFixed(4);
        expect(observed.map((row) => `${row.site} ${row.input_date} ${kept(row)}`).sort()).toEqual(
          clear.map(([site, date, value]) => `${site} ${date} ${value.toFixed(4)}`).sort(),
        );
      }

      // The plantation was felled from 2004-08-28.
      const losses = readCsv(out, 'harvest.alerts.csv').filter(
        ({ kind, confirmed_on }) => kind === 'loss' && confirmed_on >= '2003',
      );
      expect(datesBetween('terra', '2004-08-28', '2005-01-01').slice(0, 6)).toContain(losses[0].confirmed_on);
      expect(readCsv(out, 'harvest.filled.csv').find(({ date, alert }) => date >= '2003' && alert === '2').date).toBe(
        losses[0].confirmed_on,
      );

      // No loss starts, or is confirmed, under snow or in the composite on either side of it.
      const rows = readCsv(out, 'flux-sites.filled.csv');
      const snowy = rows.filter(({ site }, at) =>
        rows.slice(Math.max(0, at - 1), at + 2).some((row) => row.site === site && row.flag === '2'),
      );
      expect(snowy.length).toBeGreaterThan(400);
      const nearSnow = new Set(snowy.map(({ site, date }) => `${site} ${date}`));
      const fromSnow = ({ site, kind, onset, confirmed_on }) =>
        kind === 'loss' && [onset, confirmed_on].some((date) => nearSnow.has(`${site} ${date}`));
      expect(readCsv(out, 'flux-sites.alerts.csv').filter(fromSnow)).toEqual([]);
    },
  );
});
