import { VerdureError } from '../../errors.js';
import { profileOf } from '../../ingest/products/profiles.js';
import { listOf } from '../../points/read/choose.js';
import type { PointTable } from '../../points/read/read.js';
import { placeReadings, type Placing } from '../../points/read/series.js';
import { fromDay, type Calendar, type IsoDate } from '../../raster/calendar.js';
import { isObserved } from '../../raster/cube.js';
import { plural } from '../terminal.js';

interface SiteReport {
  site: string;
  calendar: Calendar;
  first: IsoDate;
  last: IsoDate;
  composites: number;
  /** Composites with a good or marginal value. */
  clear: number;
}

export interface TableReport extends Omit<PointTable, 'sites'> {
  sites: SiteReport[];
}

const CALENDARS = { terra: "Terra's 16 days", aqua: "Aqua's 16 days", '8-day': 'every 8 days', irregular: 'irregular' };
const SHOWN = 5;
const MAX_COMPOSITES = 10_000_000;

function siteReport({ series: { site, cube }, calendar }: Placing): SiteReport {
  const { days, flags } = cube;
  const clear = flags.filter(isObserved).length;
  return { site, calendar, first: fromDay(days[0]), last: fromDay(days.at(-1)!), composites: days.length, clear };
}

function notesOn(placings: Placing[], sites: SiteReport[]): string[] {
  const total = (kind: keyof Placing['displaced']) => placings.reduce((sum, { displaced }) => sum + displaced[kind], 0);
  const [sameDay, otherDay] = [total('sameDay'), total('otherDay')];
  const neverClear = sites.filter(({ clear }) => clear === 0).map(({ site }) => site);
  const rule = 'dropped for a clearer or higher one';
  return [
    sameDay > 0 &&
      `${plural(sameDay, 'value')} ${rule} of the same site and day. If sites are mixed, give --site-column.`,
    otherDay > 0 &&
      `${plural(otherDay, 'value')} ${rule} in the same composite. --method whittaker keeps irregular dates.`,
    neverClear.length > 0 && `No clear value, so nothing to fill from: ${listOf(neverClear, SHOWN)}.`,
  ].filter((note) => note !== false);
}

/** Put each table's sites on their calendars, and say how it was read. */
export function placeTables(
  tables: PointTable[],
  needsCalendar: boolean,
): { placings: Placing[]; report: TableReport }[] {
  let composites = 0;
  return tables.map((table) => {
    const placings = [...table.sites].map(([site, readings]) => {
      const placing = placeReadings(site, readings, needsCalendar);
      if ((composites += placing.series.input.length) <= MAX_COMPOSITES) return placing;
      const cause = `With ${table.files[0]} the results would have over ${MAX_COMPOSITES} rows.`;
      throw new VerdureError('INPUT', `${cause} Give fewer sites at once.`);
    });
    const sites = placings.map(siteReport);
    return { placings, report: { ...table, sites, notes: [...table.notes, ...notesOn(placings, sites)] } };
  });
}

export const row = (name: string, text: string): string => `  ${name.padEnd(9)} ${text}`;

export function reportLines({ files, product, index, columns, sites, notes }: TableReport): string[] {
  const { site, date, value, quality, unused } = columns;
  const from = (names: string[]): string =>
    `${names.length > 1 ? 'columns' : 'column'} ${listOf([...new Set(names)], SHOWN)}`;
  const dates = sites.flatMap(({ first, last }) => [first, last]).sort();
  const calendars = [...new Set(sites.map(({ calendar }) => CALENDARS[calendar]))].join(' or ');
  const scaling = `${value.scale === 1 ? 'as it is' : `times ${value.scale}`}${value.offset ? `, plus ${value.offset}` : ''}`;
  const naming = site.length > 0 ? `from ${from(site)}` : sites.length > 1 ? 'a column each' : 'no column names it';
  return [
    `${files.join(' and ')}: ${index.toUpperCase()}${product === 'index' ? '' : ` from ${profileOf(product).title}`}`,
    row(
      'site',
      `${naming}: ${listOf(
        sites.map((each) => each.site),
        SHOWN,
      )}`,
    ),
    row('date', `from ${from(date.columns)}, as ${date.form}: ${dates[0]} to ${dates.at(-1)}, ${calendars}`),
    row('value', `from ${from(value.columns)}, ${scaling}`),
    row('quality', quality ? `from ${from(quality.columns)}, as ${quality.kind}` : 'none: every value counts as good'),
    ...(unused.length > 0 ? [row('not used', listOf(unused, SHOWN))] : []),
    ...notes.map((note) => row('note', note)),
  ];
}

/** Names come from the user's files, and their control characters must not reach a terminal. */
export const print = (lines: string[]): void =>
  console.log(lines.map((line) => line.replace(/\p{Cc}+/gu, ' ')).join('\n'));
