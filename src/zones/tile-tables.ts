/** Brings one tile's tables in line with its manifest. Nothing links to the new ones until the summary is written. */
import { yearOf, type IsoDate } from '../raster/calendar.js';
import { REQUESTS } from '../store/tile-state.js';
import { groupBy } from '../util/collections.js';
import { concurrently } from '../util/concurrently.js';
import { generationOf, type Manifest } from '../window/manifest.js';
import { seasonsOf } from './baseline.js';
import { digestOf } from './names.js';
import {
  cacheFolder,
  encodeTable,
  readTable,
  setKeys,
  TableGone,
  type StoredColumn,
  type TileEntry,
} from './stored.js';
import { addUpTile, cacheKeysInUse, layoutOf, withManifest, type Context } from './tile-sums.js';

/** What a tile's entry in the summary should become. */
export interface Refreshed {
  tile: string;
  /** Absent when the tile is gone, or has published nothing. */
  entry?: TileEntry;
  /** The cached objects that are still of use. */
  cached: string[];
}

async function refreshed(
  context: Context,
  manifest: Manifest,
  before: TileEntry | undefined,
  present: Set<string>,
): Promise<Refreshed> {
  const { store, definition } = context;
  const { tile, update, index, generation } = manifest;
  const folder = setKeys(definition.set).sums(tile);
  const { baseline, seasons } = seasonsOf(manifest, definition.baseline);
  const layout = await layoutOf(context, manifest);
  const [grid, count] = [digestOf([manifest.grid, manifest.block]), layout.zones.length];
  const wanted = seasons
    .flatMap(({ images, years, digest }) =>
      images.map((image) => ({
        date: image.date,
        years,
        fingerprint: Number.parseInt(digestOf([image, years, digest]), 16),
      })),
    )
    .sort((a, b) => (a.date < b.date ? -1 : 1));

  const years: TileEntry['years'] = {};
  const outdated: [name: string, columns: Omit<StoredColumn, 'sums'>[]][] = [];
  const sums = new Map<IsoDate, Float64Array>();
  for (const [year, columns] of count > 0 ? groupBy(wanted, ({ date }) => yearOf(date)) : []) {
    const digest = digestOf([grid, columns]);
    const old =
      before?.grid === grid && before.years[year] && present.has(folder + before.years[year][0])
        ? before.years[year]
        : undefined;
    years[year] = old?.[0].endsWith(digest) ? old : [`${generation}-${digest}`, columns.length];
    // One that is there already is unchanged, or was written by a run that died or by another instance.
    if (present.has(folder + years[year][0])) continue;
    outdated.push([years[year][0], columns]);
    const kept = old ? await readTable(store, folder, old, { count }).catch(noneIfGone) : [];
    for (const column of kept)
      if (columns.some(({ fingerprint }) => fingerprint === column.fingerprint)) sums.set(column.date, column.sums);
  }

  const missing = new Set(
    outdated.flatMap(([, columns]) => columns.map(({ date }) => date)).filter((date) => !sums.has(date)),
  );
  const toDo = seasons
    .map((season) => ({ ...season, images: season.images.filter(({ date }) => missing.has(date)) }))
    .filter(({ images }) => images.length > 0);
  for (const [date, added] of await addUpTile(context, manifest, layout, toDo)) sums.set(date, added);
  await concurrently(outdated, REQUESTS, ([name, columns]) =>
    store.put(
      folder + name,
      encodeTable(
        columns.map((column) => ({ ...column, sums: sums.get(column.date)! })),
        count,
      ),
    ),
  );
  const entry = {
    update,
    grid,
    index,
    baseline,
    newest: wanted.at(-1)!.date,
    zones: layout.zones,
    shares: layout.shares,
    years,
  };
  return { tile, entry, cached: cacheKeysInUse(definition, manifest, layout, seasons) };
}

function noneIfGone(error: unknown): StoredColumn[] {
  if (error instanceof TableGone) return [];
  throw error;
}

/** Undefined when `before` is up to date. Only dates whose image or baseline has changed are added up again. */
export function refreshTile(
  context: Context,
  tile: string,
  before: TileEntry | undefined,
): Promise<Refreshed | undefined> {
  const { store, definition } = context;
  return withManifest(store, tile, async (manifest) => {
    if (!manifest) return before && { tile, cached: [] };
    const folder = setKeys(definition.set).sums(tile);
    const present = new Set(await store.list(folder));
    const isWhole = Object.values(before?.years ?? {}).every(([name]) => present.has(folder + name));
    return before?.update === manifest.update && isWhole ? undefined : refreshed(context, manifest, before, present);
  });
}

/** After the commit, delete what no summary will link to again. A table of a later update is another instance's work. */
export async function sweepTile({ store, definition }: Context, { tile, entry, cached }: Refreshed): Promise<void> {
  const folder = setKeys(definition.set).sums(tile);
  const used = new Set([...cached, ...Object.values(entry?.years ?? {}).map(([name]) => folder + name)]);
  const isOld = (key: string): boolean => !entry || generationOf(key.slice(folder.length)) < generationOf(entry.update);
  const found = [...(await store.list(folder)).filter(isOld), ...(await store.list(cacheFolder(tile)))];
  await store.delete(found.filter((key) => !used.has(key)));
}
