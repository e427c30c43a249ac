/** What a run would read from a catalogue, from the Items and a few files' headers. No pixel is fetched. */
import { codeOf } from '../../errors.js';
import { cropGrid, describeGrid } from '../../raster/align.js';
import { datesBetween } from '../../raster/calendar.js';
import { crsName } from '../../raster/crs.js';
import type { Grid } from '../../raster/grid.js';
import { groupBy, spread } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import { fittingCalendar } from '../../window/compositing.js';
import { profileOf, profileWith } from '../products/profiles.js';
import { withoutUrlSecrets } from '../remote/urls.js';
import { planRanges } from './fetch-granule.js';
import type { ItemOptions } from './find.js';
import type { Granule } from './granule.js';
import type { Links } from './links.js';
import { RangesIgnored, RemoteFile } from './remote-file.js';
import { openRemoteTiff } from './remote-tiff.js';
import { windowOn } from './window.js';

const SAMPLES = 4;

interface Sample {
  bytes: number;
  wholeBytes: number;
  /** Of the window. Unknown for a file that is fetched whole. */
  grid?: Grid;
  isOutside: boolean;
}

async function measure(granule: Granule, options: ItemOptions, links: Links): Promise<Sample> {
  const sample: Sample = { bytes: 0, wholeBytes: 0, isOutside: false };
  for (const [key, { href }] of Object.entries(granule.item.assets)) {
    const file = new RemoteFile(href, { links });
    const remote = granule.container ? undefined : await openRemoteTiff(file);
    if (granule.container)
      await file.read(0, 1).catch((error: Error) => error instanceof RangesIgnored || Promise.reject(error));
    sample.wholeBytes += file.size ?? 0;
    sample.bytes += remote?.headerBytes ?? file.size ?? 0;
    if (!remote) continue;
    const window = await windowOn(remote.image, options);
    if (!window) return { ...sample, isOutside: true };
    sample.grid ??= cropGrid(remote.image.grid, window.bounds);
    for (const { length } of (await planRanges(granule, key, remote, options))!) sample.bytes += length;
  }
  return sample;
}

/** Measure a few granules that stand for all. One that cannot be read is passed over, unless all are so. */
async function measureSome(granules: Granule[], options: ItemOptions, links: Links): Promise<Sample[]> {
  const faults: unknown[] = [];
  const samples = await concurrently(spread(granules, SAMPLES), SAMPLES, (granule) =>
    measure(granule, options, links).catch((error: unknown) => {
      if (codeOf(error) !== 'INPUT') throw error;
      return void faults.push(error);
    }),
  );
  if (faults.length === samples.length) throw faults[0];
  return samples.filter((sample) => !!sample);
}

function sceneReport({ item, date, part, stamp, bands, container, scaling }: Granule, options: ItemOptions) {
  const fileOf = (key: string): string => withoutUrlSecrets(item.assets[key].href);
  const layers = bands.map(({ key, band, layer: role, rule, nodata, ...own }) => {
    const isValue = /^(ndvi|evi|red|nir|blue)$/.test(role);
    const isStated = options.scale !== undefined;
    const scale = options.scale ?? own.scale ?? scaling?.scale;
    const offset = options.offset ?? (isStated ? 0 : (own.offset ?? scaling?.offset));
    return {
      role,
      asset: key,
      file: fileOf(key),
      band,
      rule,
      nodata,
      ...(isValue && { scale, offset }),
    };
  });
  return { item: item.id, date, part, stamp, layers, container: container && fileOf(container) };
}

async function reportTile(tile: string, all: Granule[], options: ItemOptions, links: Links) {
  const granules: Granule[] = [];
  const grids: Grid[] = [];
  let [bytes, wholeBytes] = [0, 0];
  for (const [fixedGrid, own] of groupBy(all, (granule) => granule.fixedGrid)) {
    const samples = await measureSome(own, options, links);
    if (fixedGrid && samples.every(({ isOutside }) => isOutside)) continue;
    granules.push(...own);
    for (const sample of samples) {
      bytes += Math.round((sample.bytes * own.length) / samples.length);
      wholeBytes += Math.round((sample.wholeBytes * own.length) / samples.length);
    }
    grids.push(...samples.flatMap(({ grid }) => grid ?? []).slice(0, 1));
  }
  if (granules.length === 0) return [];
  const [{ product, index, bands }] = granules;
  const profile = product ? profileOf(product) : (profileWith(bands.at(-1)?.layer ?? '') ?? profileOf('index'));
  const dates = [...new Set(granules.map(({ date }) => date))].sort();
  const calendar = options.calendar ?? (profile.reflectance ? 'irregular' : fittingCalendar(dates));
  const [first, last] = [dates[0], dates.at(-1)!];
  return {
    tile,
    product: profile.id,
    index,
    calendar,
    first,
    last,
    gaps: calendar === 'irregular' ? [] : datesBetween(calendar, first, last).filter((date) => !dates.includes(date)),
    /** The part that is read of each of the provider's tiles. */
    windows: grids.map((grid) => `${describeGrid(grid)}, ${crsName(grid.crs)}`),
    bytes,
    wholeBytes,
    scenes: granules.map((granule) => sceneReport(granule, options)),
  };
}

/** For each tile within the box or the area: its scenes, and about how many bytes they take. */
export async function estimateTiles(granules: Granule[], options: ItemOptions, links: Links) {
  const tiles = [...groupBy(granules, ({ tile }) => tile)];
  return (await concurrently(tiles, 2, ([tile, own]) => reportTile(tile, own, options, links))).flat();
}

export type TileEstimate = Awaited<ReturnType<typeof estimateTiles>>[number];
