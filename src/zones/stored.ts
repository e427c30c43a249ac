/** The objects under `.state/zones/`. All but the summary are written once, under a key that their content decides. */
import { VerdureError } from '../errors.js';
import { fromDay, toDay, type IsoDate } from '../raster/calendar.js';
import { parseJson } from '../store/json.js';
import type { Store } from '../store/store.js';
import { SUMS, type Column } from './sums.js';
import type { ClassChange, Years, ZoneStatus } from './types.js';

export const ZONES_PREFIX = '.state/zones/';
export const SUMMARY_KEY = `${ZONES_PREFIX}summary.json`;
export const ZONES_FORMAT = 1;

/** `set` is the digest of a definition: the zones, the mask and the baseline. */
export const setKeys = (set: string) => ({
  all: `${ZONES_PREFIX}sets/${set}/`,
  zones: `${ZONES_PREFIX}sets/${set}/zones.json`,
  outlines: `${ZONES_PREFIX}sets/${set}/outlines.json`,
  sums: (tile: string) => `${ZONES_PREFIX}sets/${set}/sums/${tile}/`,
});

/** Baselines and masks on a tile's grid. They can be made again at any time. */
export const cacheFolder = (tile: string): string => `${ZONES_PREFIX}cache/${tile}/`;

/** A tile's figures, as of one manifest. */
export interface TileEntry {
  /** The id of the manifest's update. */
  update: string;
  /** A digest of the tile's grid and blocks. */
  grid: string;
  index: string;
  baseline: Years;
  newest: IsoDate;
  /** The zones on it, by their place in the summary, and the share of each that lies on it. */
  zones: number[];
  shares: number[];
  /** For each year, the name of its table, `<generation>-<digest>`, and its count of dates. */
  years: Record<string, [name: string, dates: number]>;
}

export interface StoredStatus extends ZoneStatus {
  /** How many changes of class it has had. */
  changes: number;
}

/** Writing it is the commit: figures, classes and the changes still to be sent move together. */
export interface Summary {
  format: typeof ZONES_FORMAT;
  set: string;
  keeper: 'service' | 'command';
  tiles: Record<string, TileEntry>;
  zones: StoredStatus[];
  /** `at` is when the change was found, in milliseconds. */
  unsent: { at: number; change: ClassChange }[];
}

export const damaged = (store: Store, key: string): VerdureError =>
  new VerdureError(
    'STATE',
    `${store.location}/${key} is missing or damaged. Delete ${ZONES_PREFIX} and the figures are made again.`,
  );

export async function readSummary(store: Store): Promise<{ summary: Summary; version: string } | undefined> {
  const object = await store.get(SUMMARY_KEY);
  if (!object) return undefined;
  const summary = parseJson<Summary | null>(object.bytes);
  if (summary?.format === ZONES_FORMAT) return { summary, version: object.version };
  if (!summary?.format) throw damaged(store, SUMMARY_KEY);
  throw new VerdureError('STATE', `${store.location}/${SUMMARY_KEY} is from a later Verdure. Upgrade Verdure.`);
}

export interface StoredColumn extends Column {
  /** A number that changes when the image or its baseline does. */
  fingerprint: number;
}

const HEAD = 3;

/**
 * A table holds a year of one tile as Float64: the day, years and fingerprint of each date, then zone by zone the sums
 * of each date. One zone is so read with two ranges.
 */
export function encodeTable(columns: StoredColumn[], zones: number): Uint8Array {
  const numbers = new Float64Array(columns.length * (HEAD + zones * SUMS));
  columns.forEach(({ date, years, fingerprint, sums }, at) => {
    numbers.set([toDay(date), years, fingerprint], at * HEAD);
    for (let zone = 0; zone < zones; zone++) {
      numbers.set(
        sums.subarray(zone * SUMS, (zone + 1) * SUMS),
        columns.length * HEAD + (zone * columns.length + at) * SUMS,
      );
    }
  });
  return new Uint8Array(numbers.buffer);
}

/** Thrown when a table is not as the summary says. Usually a newer summary has replaced it. */
export class TableGone extends Error {
  constructor(readonly key: string) {
    super(`${key} is missing`);
  }
}

/** The columns of a year, with the sums of `count` zones from the `first`. Dates before `from` are left out. */
export async function readTable(
  store: Store,
  folder: string,
  [name, dates]: TileEntry['years'][string],
  { first = 0, count, from = '' }: { first?: number; count: number; from?: IsoDate },
): Promise<StoredColumn[]> {
  const range = async (start: number, length: number): Promise<Float64Array> => {
    const bytes = await store.getRange(folder + name, 8 * start, 8 * length);
    if (bytes?.length !== 8 * length) throw new TableGone(folder + name);
    return new Float64Array(new Uint8Array(bytes).buffer);
  };
  const [head, body] = await Promise.all([
    range(0, dates * HEAD),
    range(dates * (HEAD + first * SUMS), dates * count * SUMS),
  ]);
  const columns: StoredColumn[] = [];
  for (let at = 0; at < dates; at++) {
    const [day, years, fingerprint] = head.subarray(at * HEAD);
    if (fromDay(day) < from) continue;
    const sums = new Float64Array(count * SUMS);
    for (let zone = 0; zone < count; zone++) {
      for (let sum = 0; sum < SUMS; sum++) sums[zone * SUMS + sum] = body[(zone * dates + at) * SUMS + sum];
    }
    columns.push({ date: fromDay(day), years, fingerprint, sums });
  }
  return columns;
}

/** A tile may be called `constructor`. */
export const entryOf = ({ tiles }: Summary, tile: string): TileEntry | undefined =>
  Object.hasOwn(tiles, tile) ? tiles[tile] : undefined;
