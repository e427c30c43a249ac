import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { datesBetween, dayOfYear } from '../../../src/raster/calendar.js';
import { hashToUnit } from '../../../src/util/random.js';

export const DATES = datesBetween('terra', '2016-01-01', '2021-12-31');
export const FELLED = '2021-05-25';

export const readCsv = (...path) => parse(readFileSync(join(...path)), { columns: true });

export const truthOf = (site, date) =>
  site === 'felled' && date >= FELLED ? 0.2 : 0.65 - 0.15 * Math.cos((2 * Math.PI * dayOfYear(date)) / 365);

/** Simulated rows, a fifth of them cloudy. The site `felled` loses its cover, and `overcast` is never clear. */
export const simulatedRows = (sites, dates = DATES) =>
  sites.flatMap((site, s) =>
    dates.map((date) => {
      const draw = (use) => hashToUnit(s, Date.parse(date) / 86_400_000, use);
      const flag = site === 'overcast' || draw(0) < 0.2 ? 3 : 0;
      return {
        site,
        date,
        flag,
        value: Math.round(10000 * (flag ? 0.1 : truthOf(site, date) + 0.02 * (draw(1) - 0.5))),
      };
    }),
  );

export function writeTable(path, rows) {
  const lines = rows.map(({ site, date, value, flag }) => `"${site.replaceAll('"', '""')}",${date},${value},${flag}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, ['site,date,NDVI,SummaryQA', ...lines].join('\n'));
  return path;
}
