import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readSampleArea } from '../../dist/evaluation/read.js';
import { discover } from '../../dist/ingest/discovery/discover.js';
import { fromDay } from '../../dist/raster/calendar.js';
import { SCALE } from '../../dist/raster/cube.js';

/** A folder of the real data. */
export function dataFolder(...names) {
  const folder = resolve(process.env.VERDURE_DATA ?? '', ...names);
  if (existsSync(folder)) return folder;
  throw new Error(`There is no ${folder}. Set VERDURE_DATA to the folder that docs/benchmarks/alerts.md describes.`);
}

/** A small real scene as one cube, with its `dates`. A CSV file in the folder dates the bands. `calendar` composites it. */
export async function readScene(folder, calendar = undefined) {
  const timeline = readdirSync(folder).find((name) => name.endsWith('.csv'));
  const { tiles } = await discover([folder], { dates: timeline && join(folder, timeline) });
  const { width, height } = tiles[0].grid;
  const cube = await readSampleArea({
    ...tiles[0],
    calendar: calendar ?? tiles[0].calendar,
    region: { x: 0, y: 0, width, height },
  });
  return { ...cube, dates: cube.days.map(fromDay) };
}

/**
 * Sinop's pixels, labelled by a rule on the median NDVI of each dry season (10 June to 13 August), when the sky is clear.
 * `cleared` were forest up to 2003 and open in 2004 and 2005. `standing` were forest up to 2015.
 */
export function labelSinop({ width, height, dates, values, flags }) {
  const drySeasons = Array.from({ length: 16 }, (_, step) =>
    dates.flatMap((date, t) => (date >= `${2000 + step}-06-09` && date <= `${2000 + step}-08-13` ? [t] : [])),
  );
  const dryNdvi = (pixel, year) => {
    const cells = drySeasons[year - 2000].map((t) => t * width * height + pixel);
    const seen = cells.map((cell) => (flags[cell] === 0 ? values[cell] / SCALE : 0));
    return seen.sort((a, b) => a - b)[seen.length >> 1];
  };
  const through = (first, last, test) => (pixel) =>
    Array.from({ length: last - first + 1 }, (_, step) => dryNdvi(pixel, first + step)).every(test);
  const pixels = [...Array(width * height).keys()];
  return {
    cleared: pixels
      .filter(through(2001, 2003, (ndvi) => ndvi > 0.75))
      .filter(through(2004, 2005, (ndvi) => ndvi < 0.5)),
    standing: pixels.filter(through(2000, 2015, (ndvi) => ndvi > 0.78)),
  };
}
