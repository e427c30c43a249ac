/** Keeps a store's zone figures in line with its tiles. Several processes may do so at once. */
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, VerdureError } from '../errors.js';
import { listTiles } from '../sinks/published.js';
import { encodeJson, unchangedSince } from '../store/json.js';
import { concurrently } from '../util/concurrently.js';
import type { Definition } from './definition.js';
import { nextSummary } from './next-summary.js';
import {
  damaged,
  entryOf,
  readSummary,
  setKeys,
  SUMMARY_KEY,
  TableGone,
  ZONES_FORMAT,
  ZONES_PREFIX,
  type Summary,
} from './stored.js';
import type { Context } from './tile-sums.js';
import { refreshTile, sweepTile, type Refreshed } from './tile-tables.js';
import type { ClassChange } from './types.js';

const MAX_RACES = 40;
const TILES_AT_ONCE = 2;

/** The summary to build on. For a new definition it has no tiles, but a zone that keeps its id keeps its class. */
function startingFrom(stored: Summary | undefined, { set, zones }: Definition, keeper: Summary['keeper']): Summary {
  if (stored?.set === set) return keeper === 'service' ? { ...stored, keeper } : stored;
  const known = new Map(stored?.zones.map((zone) => [zone.id, zone]));
  const blank = { tiles: [], latest: null, announcedClass: null, since: null, changes: 0 };
  const statuses = zones.map((zone) => ({ ...blank, ...known.get(zone.id), ...zone }));
  return { format: ZONES_FORMAT, set, keeper, tiles: {}, zones: statuses, unsent: stored?.unsent ?? [] };
}

async function putDefinition({ store, definition: { set, zones, polygons, outlines } }: Context): Promise<void> {
  const full = zones.map((zone, at) => `${JSON.stringify(zone).slice(0, -1)},"polygons":${polygons[at]}}`);
  await store.put(setKeys(set).zones, Buffer.from(`[${full.join()}]`));
  await store.put(setKeys(set).outlines, Buffer.from(outlines));
}

export interface Keeping {
  keeper: Summary['keeper'];
  /** Whether the figures of another definition may be replaced. */
  replaces: (stored: Summary) => boolean;
  /** By default, all. */
  tiles?: string[];
}

export interface Kept {
  changes: ClassChange[];
  /** Why some tiles could not be read. The others were brought up to date. */
  failures: unknown[];
}

export async function keepFigures(context: Context, { keeper, replaces, tiles }: Keeping): Promise<Kept> {
  const { store, definition } = context;
  /** What each tile needs, and the entry that this was worked out from. It is kept through a lost race. */
  const work = new Map<string, { from?: string; refreshed?: Refreshed }>();
  const failures: unknown[] = [];
  for (let races = 1; ; races++) {
    const read = await readSummary(store);
    const isNew = read?.summary.set !== definition.set;
    if (read && isNew && !replaces(read.summary)) {
      const remedy = `Give every instance the same zones, mask and baseline, or delete ${ZONES_PREFIX} once that service has stopped.`;
      throw new VerdureError('USAGE', `A service keeps the figures of other zones in ${store.location}. ${remedy}`);
    }
    const before = startingFrom(read?.summary, definition, keeper);
    const asked = tiles && !isNew ? tiles : [...(await listTiles(store)), ...Object.keys(before.tiles)];
    const chosen = [...new Set(asked)].filter((tile) => definition.tiles?.includes(tile) ?? true);
    const due = chosen.filter(
      (tile) => !work.has(tile) || work.get(tile)!.from !== JSON.stringify(entryOf(before, tile)),
    );
    await concurrently(due, TILES_AT_ONCE, async (tile) => {
      const entry = entryOf(before, tile);
      const refreshed = await refreshTile(context, tile, entry).catch((error: unknown) => {
        if (codeOf(error) !== 'STATE') throw error;
        return void failures.push(error);
      });
      work.set(tile, { from: JSON.stringify(entry), refreshed });
    });
    const refreshed = chosen.flatMap((tile) => work.get(tile)!.refreshed ?? []);
    if (refreshed.length === 0 && !isNew && before.keeper === read?.summary.keeper) return { changes: [], failures };

    try {
      if (isNew) await putDefinition(context);
      const { summary, changes } = await nextSummary(store, before, refreshed);
      await store.put(SUMMARY_KEY, encodeJson(summary), unchangedSince(read));
      await concurrently(refreshed, TILES_AT_ONCE, (each) => sweepTile(context, each));
      if (isNew) {
        const sets = await store.list(`${ZONES_PREFIX}sets/`);
        await store.delete(sets.filter((key) => !key.startsWith(setKeys(definition.set).all)));
      }
      return { changes, failures };
    } catch (error) {
      if (error instanceof TableGone && (await readSummary(store))?.version === read?.version)
        throw damaged(store, error.key);
      if (!(error instanceof TableGone || codeOf(error) === 'CONFLICT') || races === MAX_RACES) throw error;
      await sleep(Math.random() * 10 * races);
    }
  }
}
