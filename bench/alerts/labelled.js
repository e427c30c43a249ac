// Alarms against the labelled sets. A set is a folder with its series in `in/`, and a row for each site in `labels.csv`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { detect } from '../../dist/monitoring/detect.js';
import { compositeStart, datesBetween, toDay } from '../../dist/raster/calendar.js';
import { Flag, isObserved, NODATA, SCALE } from '../../dist/raster/cube.js';
import { emptyPlane } from '../../dist/window/merge.js';
import { dataFolder, readScene } from './scenes.js';
import { nrt } from './trials.js';

const YEAR = 23;
/** A site's first two years are history, in which no alarm is counted. */
const HISTORY_DAYS = 730;
/** A composite is dated by its first day, so it may show a change up to this much later. */
const COMPOSITE_DAYS = 15;
/** nrt's default for CCDC, and a cautious EWMA. Its default raises an alarm on most undisturbed land. */
const PEERS = [
  ['CCDC', 3],
  ['EWMA', 6],
];

const rowsOf = (file) => parse(readFileSync(file), { columns: true });

/** Point series side by side, as a cube of one row. */
function pointCube(file, sites) {
  const rows = rowsOf(file).map((row) => ({ ...row, date: compositeStart('terra', row.date) }));
  const known = rows.map(({ date }) => date).sort();
  const dates = datesBetween('terra', known[0], known.at(-1));
  const { values, flags } = emptyPlane(dates.length * sites.length);
  for (const { site, date, NDVI, EVI, SummaryQA = Flag.good } of rows) {
    const [cell, flag] = [dates.indexOf(date) * sites.length + sites.indexOf(site), Number(SummaryQA)];
    if (!sites.includes(site) || (NDVI ?? EVI) === '' || !(flag >= 0)) continue;
    [values[cell], flags[cell]] = [isObserved(flag) ? Math.round((NDVI ?? EVI) * SCALE) : NODATA, flag];
  }
  return { width: sites.length, height: 1, days: dates.map(toDay), perYear: YEAR, values, flags };
}

/** Each set on the 16-day calendar. Irregular scenes are also given `acquired`, as they came. */
async function* sets() {
  for (const name of readdirSync(dataFolder('events')).sort()) {
    const folder = dataFolder('events', name, 'in');
    const [labels, series] = [rowsOf(join(folder, '../labels.csv')), join(folder, 'series.csv')];
    const sites = labels.map(({ site }) => site);
    if (existsSync(series)) {
      yield { name, labels, cube: pointCube(series, sites), pixels: [...sites.keys()], isPoints: true };
      continue;
    }
    const given = await readScene(folder);
    const cubes = given.perYear > 0 ? { cube: given } : { cube: await readScene(folder, 'terra'), acquired: given };
    yield { name, labels, ...cubes, pixels: sites.map((site) => Number(site.slice(1))) };
  }
}

const column = (cells, pixels, pixel) => cells.filter((_, cell) => cell % pixels === pixel);

/** For each site, the days on which a loss was confirmed, a loss was raised, and a gain was raised. */
function verdure(cube, { pixels, isPoints }) {
  const alertsOf = (series) => detect(series, { from: 0, changedFrom: 0, revise: 0 }).alert;
  const [size, whole] = [cube.width * cube.height, isPoints ? undefined : alertsOf(cube)];
  return pixels.map((pixel) => {
    const alone = () => ({
      ...cube,
      width: 1,
      values: column(cube.values, size, pixel),
      flags: column(cube.flags, size, pixel),
    });
    const own = whole ? cube.days.map((_, t) => whole[t * size + pixel]) : alertsOf(alone());
    const statuses = Array.from(own, (status) => (status === NODATA ? 0 : status));
    const turns = (test) => cube.days.filter((_, t) => test(statuses[t]) && !test(statuses[t - 1] ?? 0));
    return [turns((status) => status === 2), turns((status) => status > 0), turns((status) => status < 0)];
  });
}

/** The figures of a table row. Alarms are counted per 100 undisturbed site-years. */
function figures(labels, alarms) {
  const [delays, counts] = [[], alarms[0].map(() => 0)];
  let [events, found, years] = [0, 0, 0];
  labels.forEach(({ start, end, date, quiet_from: quietFrom, quiet_until: quietUntil }, site) => {
    if (start) {
      const hit = alarms[site][0].find((day) => day >= toDay(start) - COMPOSITE_DAYS && day <= toDay(end));
      events++;
      if (hit) found++;
      if (hit && date) delays.push(hit - toDay(date));
    }
    const [first, last] = [toDay(quietFrom) + HISTORY_DAYS, toDay(quietUntil)];
    if (!(last > first)) return;
    years += (last - first) / 365.25;
    alarms[site].forEach((days, kind) => (counts[kind] += days.filter((day) => day >= first && day <= last).length));
  });
  return [
    events > 0 ? `${found} of ${events}` : '',
    delays.length > 0 ? `${delays.sort((a, b) => a - b)[delays.length >> 1]} days` : '',
    ...[0, 1, 2].map((kind) => (kind in counts ? ((100 * counts[kind]) / years).toFixed(kind === 0 ? 2 : 1) : '')),
  ];
}

export async function verdureRows() {
  const rows = [];
  for await (const set of sets()) {
    rows.push([set.name, 'Verdure', ...figures(set.labels, verdure(set.cube, set))]);
    if (set.acquired) rows.push([set.name, 'Verdure, by scene', ...figures(set.labels, verdure(set.acquired, set))]);
  }
  return rows;
}

/** nrt is fitted afresh before each year from the third on, and raises at most one alarm in it. */
export async function nrtRows() {
  const jobs = [];
  for await (const { name, labels, cube: whole, pixels } of sets()) {
    const { days } = whole;
    const cells = days.flatMap((_, t) => pixels.map((pixel) => t * whole.width * whole.height + pixel));
    const [values, flags] = [whole.values, whole.flags].map((all) => cells.map((cell) => all[cell]));
    const [trials, onsets] = [[], pixels.map(() => 0)];
    for (let start = 2 * YEAR; start < days.length; start += YEAR) {
      trials.push({ start, end: Math.min(start + YEAR, days.length), onsets });
    }
    jobs.push({ name, labels, cube: { ...whole, width: pixels.length, height: 1, values, flags }, trials, drops: [0] });
  }
  return nrt(jobs, PEERS).flatMap((peers, at) => {
    const { name, labels, cube } = jobs[at];
    return peers.map((years, peer) => {
      const alarms = labels.map((_, site) => [years.flatMap(([year]) => cube.days[year[site]] ?? [])]);
      return [name, `nrt ${PEERS[peer].join(' ')}`, ...figures(labels, alarms)];
    });
  });
}
