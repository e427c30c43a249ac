import { clip } from '../../raster/align.js';
import type { Region } from '../../raster/cube.js';
import { TiffFault } from '../../raster/geotiff/faults.js';
import type { Samples, SampleType } from '../../raster/geotiff/layout.js';
import { withTiff } from '../../raster/geotiff/open.js';
import { readRegion } from '../../raster/geotiff/region.js';
import type { Grid } from '../../raster/grid.js';
import { groupBy } from '../../util/collections.js';
import type { Layer } from '../../window/scene-source.js';
import { readDeinterleaved } from './deinterleave.js';

/** Decompressing up to this many times the wanted bands is still cheaper than deinterleaving the whole stack. */
const MAX_WASTE = 4;

/** A layer's stored numbers, one for each pixel of a region. Only those within `covered` mean anything. */
export interface Reading {
  samples: Samples;
  covered?: Region;
}

/** For each column (axis 0) or row of `region`, the one of `source` that holds its centre. */
function nearest(axis: 0 | 1, source: Grid, grid: Grid, region: Region): Int32Array {
  const [first, count] = axis === 0 ? [region.x, region.width] : [region.y, region.height];
  const start = (grid.origin[axis] - source.origin[axis]) / source.step[axis];
  const ratio = grid.step[axis] / source.step[axis];
  return new Int32Array(count).map((_, at) => Math.floor(start + (first + at + 0.5) * ratio));
}

/**
 * Map `region` of `grid` onto `source`. `sourceRegion` is the area to read, and `covered` the part of `region` it
 * fills.
 */
function locate(source: Grid, grid: Grid, region: Region) {
  const [columns, rows] = [nearest(0, source, grid, region), nearest(1, source, grid, region)];
  const [left, top] = [columns[0], rows[0]];
  const whole = { x: left, y: top, width: columns.at(-1)! - left + 1, height: rows.at(-1)! - top + 1 };
  const sourceRegion = clip(whole, source);
  if (!sourceRegion) return undefined;
  const within = (places: Int32Array, size: number): number => places.filter((at) => at >= 0 && at < size).length;
  const [x, y] = [columns, rows].map((places) => places.findIndex((at) => at >= 0));
  const covered = { x, y, width: within(columns, source.width), height: within(rows, source.height) };
  const exact = [sourceRegion, covered].every(
    ({ width, height }) => width === region.width && height === region.height,
  );
  return { sourceRegion, covered, columns, rows, exact };
}

function resample(source: Samples, { sourceRegion, covered, columns, rows }: NonNullable<ReturnType<typeof locate>>) {
  const target = new (source.constructor as SampleType)(columns.length * rows.length);
  for (let y = covered.y; y < covered.y + covered.height; y++) {
    const [from, to] = [(rows[y] - sourceRegion.y) * sourceRegion.width - sourceRegion.x, y * columns.length];
    for (let x = covered.x; x < covered.x + covered.width; x++) target[to + x] = source[from + columns[x]];
  }
  return target;
}

/**
 * Find the GeoTIFF that holds a layer, and which part of the layer's image it covers. For other formats, GDAL copies
 * just the part that `grid` needs.
 */
async function resolveTiff(
  { path, label, grid: own, gdal }: Layer,
  grid: Grid,
): Promise<{ path: string; part: Region }> {
  if (!gdal) return { path, part: { x: 0, y: 0, width: own.width, height: own.height } };
  const part = locate(own, grid, { x: 0, y: 0, width: grid.width, height: grid.height })!.sourceRegion;
  const { copyToTiff } = await import('../formats/gdal.js');
  return { path: await copyToTiff(gdal, label, part), part };
}

async function readImage(layers: Layer[], grid: Grid, region: Region): Promise<Reading[]> {
  const [first] = layers;
  const place = locate(first.grid, grid, region);
  if (!place) return layers.map(() => ({ samples: new Int16Array(region.width * region.height) }));
  const { path, part } = await resolveTiff(first, grid);
  const bands = layers.map(({ band }) => band - 1);
  const planes = await withTiff(path, first.label, (tiff) => {
    const { width, height, bands: count } = tiff.layout;
    if (width !== part.width || height !== part.height || bands.some((band) => band >= count)) {
      throw new TiffFault('changed its size while it was being read');
    }
    const sourceRegion = { ...place.sourceRegion, x: place.sourceRegion.x - part.x, y: place.sourceRegion.y - part.y };
    const deinterleave = first.scratch && tiff.layout.chunkBands > MAX_WASTE * bands.length;
    return deinterleave
      ? readDeinterleaved(tiff, bands, sourceRegion, first.scratch!)
      : readRegion(tiff, bands, sourceRegion);
  });
  return planes.map((samples) => ({
    samples: place.exact ? samples : resample(samples, place),
    covered: place.covered,
  }));
}

/** Read `region` of `grid` from each layer, whatever its own extent and pixel size. Each file is opened once. */
export async function readLayers(layers: Layer[], grid: Grid, region: Region): Promise<Map<Layer, Reading>> {
  const readings = new Map<Layer, Reading>();
  for (const imageLayers of groupBy(layers, ({ path, gdal }) => `${gdal?.dataset ?? path}\n${gdal?.mask}`).values()) {
    (await readImage(imageLayers, grid, region)).forEach((reading, at) => readings.set(imageLayers[at], reading));
  }
  return readings;
}
