import type { IsoDate } from '../raster/calendar.js';
import { parseJson } from '../store/json.js';
import type { Store } from '../store/store.js';
import { ZoneLocator } from './locator.js';
import { digestOf } from './names.js';
import { infoOf } from './outlines.js';
import { outlookOf } from './outlook.js';
import { readRows, type Period } from './stored-rows.js';
import { damaged, readSummary, setKeys, TableGone, type StoredStatus, type Summary } from './stored.js';
import type { Zone, ZoneOutlines, ZoneOverview, ZoneRow, ZoneSeries, ZoneStatus } from './types.js';

const ALL_TIME: Period = ['1900-01-01', '9999-12-31'];

function statusOf(zone: StoredStatus): ZoneStatus {
  const { tiles, latest, announcedClass, since } = zone;
  return { ...infoOf(zone), tiles, latest, announcedClass, since };
}

/** Reads the zone figures that a store holds. Every method gives undefined when it holds none. Keep one for each store. */
export class ZoneReader {
  private located?: { set: string; locator: ZoneLocator };

  constructor(private readonly store: Store) {}

  /** Each zone's latest figures and class. It costs one read. */
  overview(): Promise<ZoneOverview | undefined> {
    return this.withSummary(({ set, tiles, zones }) => ({
      version: digestOf([set, tiles]),
      zones: zones.map(statusOf),
    }));
  }

  /** A zone's every row, and its outlook. Undefined too when there is no such zone. */
  series(id: string): Promise<ZoneSeries | undefined> {
    return this.withSummary(async (summary) => {
      const place = summary.zones.findIndex((zone) => zone.id === id);
      if (place < 0) return undefined;
      const zone = statusOf(summary.zones[place]);
      const rows = (await readRows(this.store, summary, new Map([[place, ALL_TIME]]))).get(place)!;
      return { zone, rows, outlook: outlookOf(rows.filter(({ date }) => date <= (zone.latest?.date ?? ''))) };
    });
  }

  /** The rows of one date, by zone id. Zones that lack the date are left out. */
  rowsOn(date: IsoDate): Promise<Record<string, ZoneRow> | undefined> {
    return this.withSummary(async (summary) => {
      const rows = await readRows(this.store, summary, new Map(summary.zones.map((_, place) => [place, [date, date]])));
      return Object.fromEntries(
        [...rows].flatMap(([place, found]) => found.map((row) => [summary.zones[place].id, row])),
      );
    });
  }

  outlines(): Promise<ZoneOutlines | undefined> {
    return this.withSummary(({ set }) => this.document<ZoneOutlines>(setKeys(set).outlines));
  }

  /** The same object is given until the zones change. */
  locator(): Promise<ZoneLocator | undefined> {
    return this.withSummary(async ({ set }) => {
      if (this.located?.set !== set)
        this.located = { set, locator: new ZoneLocator(await this.document<Zone[]>(setKeys(set).zones)) };
      return this.located.locator;
    });
  }

  private async document<Value>(key: string): Promise<Value> {
    const object = await this.store.get(key);
    const value = object && parseJson<Value>(object.bytes);
    if (!value) throw new TableGone(key);
    return value;
  }

  /** If an update deletes what the summary links to meanwhile, `use` is run again on the new summary. */
  private async withSummary<Result>(use: (summary: Summary) => Result | Promise<Result>): Promise<Result | undefined> {
    let read = await readSummary(this.store);
    while (read) {
      try {
        return await use(read.summary);
      } catch (error) {
        if (!(error instanceof TableGone)) throw error;
        const { version } = read;
        read = await readSummary(this.store);
        if (read?.version === version) throw damaged(this.store, error.key);
      }
    }
    return undefined;
  }
}
