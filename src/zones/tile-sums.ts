/** Adds up a tile's pixels by zone. `verdure zones` and the service both use it, and so agree. */
import { codeOf, REPAIR, VerdureError } from '../errors.js';
import type { IsoDate } from '../raster/calendar.js';
import { loadProjection } from '../raster/projection.js';
import { readManifest } from '../sinks/published.js';
import { keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { REQUESTS } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { boxesOver } from '../vector/coverage.js';
import { boxesMeet } from '../vector/polygons.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import type { Image, Season } from './baseline.js';
import type { Definition } from './definition.js';
import { ImageBlocks } from './image-blocks.js';
import { digestOf } from './names.js';
import { SUMMED_BANDS, type SeasonJob, type SeasonSums } from './pixels/add-up.js';
import { isSealed } from './pixels/checksum.js';
import { RUN, type BlockRuns, type Layout } from './pixels/runs.js';
import { cacheFolder } from './stored.js';
import { SUMS } from './sums.js';
import type { ZoneWorkers } from './worker.js';

/** Blocks in one job. Memory follows this, and not the size of the tile. */
const BLOCKS_IN_PART = 16;
const MAX_TRIES = 8;

export interface Context {
  store: Store;
  definition: Definition;
  workers: ZoneWorkers;
  /** Whether to keep normals and masks in the store. Those that are there are used either way. */
  writesCache: boolean;
  signal?: AbortSignal;
  /** From 0 to 1. */
  report?: (tile: string, done: number) => void;
}

/** Run `use` on a tile's manifest, and again on the next if an update deletes an image meanwhile. */
export async function withManifest<Result>(
  store: Store,
  tile: string,
  use: (manifest?: Manifest) => Promise<Result>,
): Promise<Result> {
  let manifest = await readManifest(store, tile);
  for (let tries = 1; ; tries++) {
    try {
      return await use(manifest && publishedIn(manifest).length > 0 ? manifest : undefined);
    } catch (cause) {
      if (codeOf(cause) !== 'CONFLICT') throw cause;
      const update = manifest?.update;
      manifest = await readManifest(store, tile);
      if (manifest?.update === update)
        throw new VerdureError('STATE', `${(cause as Error).message} ${REPAIR}`, { cause });
      if (tries === MAX_TRIES)
        throw new VerdureError('STORE', `Tile ${tile} keeps changing while it is read. Try again later.`, { cause });
    }
  }
}

/** A tile with no coordinate system has no zones. */
export async function layoutOf({ definition, workers }: Context, { grid, block }: Manifest): Promise<Layout> {
  const projection = await loadProjection(grid);
  const boxes = projection ? boxesOver(grid, projection) : [];
  const near = [...definition.zones.keys()].filter((zone) =>
    boxes.some((box) => boxesMeet(box, definition.zones[zone].box)),
  );
  if (near.length === 0) return { zones: [], shares: [], blocks: [] };
  return workers.run('layZones', { grid, block, outlines: near.map((zone) => [zone, definition.polygons[zone]]) });
}

const partsOf = ({ blocks }: Layout): BlockRuns[][] =>
  Array.from({ length: Math.ceil(blocks.length / BLOCKS_IN_PART) }, (_, at) =>
    blocks.slice(at * BLOCKS_IN_PART, (at + 1) * BLOCKS_IN_PART),
  );

/** The keys of a part's cached objects. Each holds a digest of all that went into it. */
function cacheKeys({ tile, grid, block }: Manifest, part: BlockRuns[]) {
  const place = digestOf([grid, block, part.map((each) => each.block)]);
  return {
    normals: ({ digest }: Season) => `${cacheFolder(tile)}normals-${digest}-${place}`,
    mask: (digest: string) => `${cacheFolder(tile)}mask-${digest.slice(0, 12)}-${place}`,
  };
}

/** Every cached object that is of use with this manifest. */
export function cacheKeysInUse({ mask }: Definition, manifest: Manifest, layout: Layout, seasons: Season[]): string[] {
  return partsOf(layout).flatMap((part) => {
    const keys = cacheKeys(manifest, part);
    return [...seasons.map(keys.normals), ...(mask ? [keys.mask(mask.digest)] : [])];
  });
}

async function maskOf(
  { store, definition: { mask }, workers, writesCache }: Context,
  manifest: Manifest,
  part: BlockRuns[],
) {
  if (!mask) return undefined;
  const key = cacheKeys(manifest, part).mask(mask.digest);
  const cached = (await store.get(key))?.bytes;
  if (cached && isSealed(cached)) return cached;
  const made = await workers.run('maskBlocks', {
    mask,
    grid: manifest.grid,
    block: manifest.block,
    blocks: part.map(({ block }) => block),
  });
  if (writesCache) await store.put(key, made);
  return made;
}

/** A part's runs with its zones numbered from 0, so that a job's sums do not grow with the zones of the whole tile. */
function renumbered(part: BlockRuns[]): { runs: Float32Array[]; places: number[] } {
  const numbers = new Map<number, number>();
  const runs = part.map((block) => {
    const own = block.runs.slice();
    for (let at = 0; at < own.length; at += RUN) {
      if (!numbers.has(own[at])) numbers.set(own[at], numbers.size);
      own[at] = numbers.get(own[at])!;
    }
    return own;
  });
  return { runs, places: [...numbers.keys()] };
}

/** For each of the seasons' `images`, `SUMS` numbers for each zone of `layout`. They do not depend on the worker count. */
export async function addUpTile(
  context: Context,
  manifest: Manifest,
  layout: Layout,
  seasons: Season[],
): Promise<Map<IsoDate, Float64Array>> {
  const { store, workers, writesCache, signal, report } = context;
  const opened = new Map<IsoDate, Promise<ImageBlocks>>();
  const open = ({ date, update }: Image): Promise<ImageBlocks> =>
    opened.get(date) ?? opened.set(date, ImageBlocks.open(store, keysOf(manifest.tile).image(date, update))).get(date)!;
  const totals = new Map(
    seasons.flatMap(({ images }) => images.map(({ date }) => [date, new Float64Array(layout.zones.length * SUMS)])),
  );

  async function addUp(
    season: Season,
    part: BlockRuns[],
    shared: Omit<SeasonJob, 'images'>,
    trustsCache = true,
  ): Promise<SeasonSums> {
    const [blocks, key] = [part.map(({ block }) => block), cacheKeys(manifest, part).normals(season)];
    const images = await concurrently(season.images, REQUESTS, async (each) => {
      const image = await open(each);
      return concurrently(SUMMED_BANDS, SUMMED_BANDS.length, (band) => image.read(band, blocks));
    });
    const job: SeasonJob = { ...shared, images };
    if (season.baseline.length > 0 && trustsCache) job.normals = (await store.get(key))?.bytes;
    if (season.baseline.length > 0 && !job.normals) {
      const inHand = new Map(season.images.map(({ date }, at) => [date, images[at][0]]));
      job.baseline = await concurrently(
        season.baseline,
        REQUESTS,
        async (each) => inHand.get(each.date) ?? (await open(each)).read('smoothed', blocks),
      );
      job.wantsNormals = writesCache && season.isSettled;
    }
    const moved = [...images.flat(), ...(job.baseline ?? [])].map(({ bytes }) => bytes);
    const result = await workers.run('addUpSeason', job, [
      ...new Set([...moved, ...(job.normals ? [job.normals] : [])]),
    ]);
    if (result?.normals) await store.put(key, result.normals);
    return result ?? addUp(season, part, shared, false);
  }

  const parts = seasons.length > 0 ? partsOf(layout) : [];
  let done = 0;
  for (const part of parts) {
    const { runs, places } = renumbered(part);
    const shared = { block: manifest.block, runs, zones: places.length, mask: await maskOf(context, manifest, part) };
    await concurrently(seasons, workers.size + 1, async (season) => {
      signal?.throwIfAborted();
      const { sums } = await addUp(season, part, shared);
      season.images.forEach(({ date }, image) => {
        const total = totals.get(date)!;
        places.forEach((place, zone) => {
          for (let sum = 0; sum < SUMS; sum++) total[place * SUMS + sum] += sums[image][zone * SUMS + sum];
        });
      });
      report?.(manifest.tile, ++done / (parts.length * seasons.length));
    });
  }
  return totals;
}
