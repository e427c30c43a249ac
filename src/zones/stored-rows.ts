import { fromDay, toDay, type IsoDate } from '../raster/calendar.js';
import type { Store } from '../store/store.js';
import { REQUESTS } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { rowsOf, VCI3M_DAYS } from './rows.js';
import { readTable, setKeys, type Summary } from './stored.js';
import type { Contribution } from './sums.js';
import type { ZoneRow } from './types.js';

/** The dates wanted of a zone, both included. */
export type Period = [from: IsoDate, to: IsoDate];

/** The rows of some zones, by their places in the summary. It reads only the years that the periods need. */
export async function readRows(
  store: Store,
  { set, tiles }: Summary,
  periods: Map<number, Period>,
): Promise<Map<number, ZoneRow[]>> {
  const parts = new Map([...periods.keys()].map((zone): [number, Contribution[]] => [zone, []]));
  await concurrently(Object.entries(tiles), REQUESTS, async ([tile, entry]) => {
    const places = [...entry.zones.keys()].filter((place) => periods.has(entry.zones[place]));
    if (places.length === 0) return;
    const ends = places.flatMap((place) => periods.get(entry.zones[place])!).sort();
    const [from, to] = [fromDay(toDay(ends[0]) - VCI3M_DAYS), ends.at(-1)!];
    const years = Object.entries(entry.years).filter(([year]) => year >= from.slice(0, 4) && year <= to.slice(0, 4));
    const wanted = { first: places[0], count: places.at(-1)! - places[0] + 1, from };
    const tables = await concurrently(years, REQUESTS, ([, table]) =>
      readTable(store, setKeys(set).sums(tile), table, wanted),
    );
    const columns = tables.flat().filter(({ date }) => date <= to);
    const { index, baseline, zones, shares } = entry;
    for (const place of places) {
      parts
        .get(zones[place])!
        .push({ tile, index, baseline, share: shares[place], columns, place: place - wanted.first });
    }
  });
  return new Map(
    [...periods].map(([zone, [from, to]]) => [
      zone,
      rowsOf(parts.get(zone)!).filter(({ date }) => date >= from && date <= to),
    ]),
  );
}
