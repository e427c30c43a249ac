import { fromDay, toDay } from '../raster/calendar.js';
import type { Store } from '../store/store.js';
import { nextClass } from './hysteresis.js';
import { newestShared } from './rows.js';
import { readRows, type Period } from './stored-rows.js';
import { entryOf, type StoredStatus, type Summary } from './stored.js';
import type { Refreshed } from './tile-tables.js';
import type { ClassChange, ZoneRow } from './types.js';

/** When many dates come at once, changes of class are looked for this far back. Older ones are no news. */
const NEWS_DAYS = 100;
/** Past this many, the oldest changes that could not be sent are dropped. */
const MAX_UNSENT = 50_000;

/** A zone's status after `rows`, and the changes of class on the way. */
function advance(
  before: StoredStatus,
  tiles: string[],
  rows: ZoneRow[],
): { status: StoredStatus; changes: ClassChange[] } {
  const status = { ...before, tiles, latest: rows.at(-1) ?? null };
  const { id, name, label, box, latest } = status;
  if (!latest) return { status: { ...status, announcedClass: null, since: null }, changes: [] };
  const seen = before.latest?.date ?? '';
  // A first class is no change, and nor is one that comes only from a tile being added or removed.
  const isOtherGround = tiles.join() !== before.tiles.join() && latest.date <= seen;
  if (!status.announcedClass || isOtherGround) {
    const first = rows.findLastIndex((row) => row.class !== latest.class) + 1;
    return {
      status: { ...status, announcedClass: latest.class, since: latest.class && rows[first].date },
      changes: [],
    };
  }
  const changes: ClassChange[] = [];
  for (const [at, row] of rows.entries()) {
    if (row.date <= seen && row !== latest) continue;
    const [from, to] = [status.announcedClass, nextClass(status.announcedClass, rows.slice(0, at + 1))];
    if (to === from) continue;
    Object.assign(status, { announcedClass: to, since: row.date, changes: status.changes + 1 });
    changes.push({ id: `${id}/${row.date}/${status.changes}`, zone: { id, name, label, box }, from, to, row });
  }
  return { status, changes };
}

/** The summary with some tiles' new entries, and with the latest figures and classes of the zones on those tiles. */
export async function nextSummary(
  store: Store,
  before: Summary,
  refreshed: Refreshed[],
): Promise<{ summary: Summary; changes: ClassChange[] }> {
  const tiles = { ...before.tiles };
  const touched = new Set<number>();
  for (const { tile, entry } of refreshed) {
    for (const zone of [...(entryOf(before, tile)?.zones ?? []), ...(entry?.zones ?? [])]) touched.add(zone);
    if (entry) tiles[tile] = entry;
    else delete tiles[tile];
  }
  const tilesOf = before.zones.map((): string[] => []);
  for (const tile of Object.keys(tiles).sort()) for (const zone of tiles[tile].zones) tilesOf[zone].push(tile);
  const periods = new Map<number, Period>();
  for (const zone of touched) {
    const newest = newestShared(tilesOf[zone].map((tile) => tiles[tile].newest));
    if (newest) periods.set(zone, [fromDay(toDay(newest) - NEWS_DAYS), newest]);
  }
  const rows = await readRows(store, { ...before, tiles }, periods);
  const changes: ClassChange[] = [];
  const zones = before.zones.map((status, zone) => {
    if (!touched.has(zone) && tilesOf[zone].join() === status.tiles.join()) return status;
    const next = advance(status, tilesOf[zone], rows.get(zone) ?? []);
    changes.push(...next.changes);
    return next.status;
  });
  const news = before.keeper === 'service' ? changes.map((change) => ({ at: Date.now(), change })) : [];
  return { summary: { ...before, tiles, zones, unsent: [...before.unsent, ...news].slice(-MAX_UNSENT) }, changes };
}
