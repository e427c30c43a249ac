/** A raster of weights, such as the share of cropland. */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { VerdureError } from '../../errors.js';
import { blocksOf } from '../../raster/blocks.js';
import type { Region } from '../../raster/cube.js';
import { readGrid } from '../../raster/geotiff/georeference.js';
import { readNodata } from '../../raster/geotiff/metadata.js';
import { withTiff, type Tiff } from '../../raster/geotiff/open.js';
import { readRegion } from '../../raster/geotiff/region.js';
import { loadProjection } from '../../raster/projection.js';
import { spread } from '../../util/collections.js';

export interface Mask {
  path: string;
  digest: string;
  /** Changes when the file does. */
  version: string;
  /** The value of a pixel that counts in full. */
  full: number;
}

/** The most pixels of the mask that are held at once, and that are searched for its greatest value. */
export const MAX_WINDOW = 2 ** 22;
const MAX_SEARCHED = 2 ** 28;

/** Nodata, NaN and negative values weigh nothing. */
export async function readWeights(tiff: Tiff, region: Region): Promise<Float64Array> {
  const [[samples], nodata] = [await readRegion(tiff, [0], region), readNodata(tiff) ?? NaN];
  const stored = samples instanceof Float32Array ? Math.fround(nodata) : nodata;
  const weights = new Float64Array(samples);
  for (let at = 0; at < weights.length; at++)
    if (!(weights[at] > 0 && weights[at] < Infinity) || weights[at] === stored) weights[at] = 0;
  return weights;
}

export function openMask(path: string): Promise<Mask> {
  return withTiff(path, `The mask ${path}`, async (tiff) => {
    const refuse = (fault: string): VerdureError => new VerdureError('INPUT', `The mask ${path} ${fault}`);
    const { grid, placed } = readGrid(tiff);
    if (placed !== 'yes' || !(await loadProjection(grid))) {
      throw refuse('is rotated, or has no coordinate system that is known. Warp it with gdalwarp -t_srs EPSG:4326.');
    }
    if (tiff.layout.bands > 1) throw refuse(`has ${tiff.layout.bands} bands. Choose one with gdal_translate -b.`);
    const width = Math.min(grid.width, Math.max(tiff.layout.chunkWidth, 2048));
    const windows = blocksOf(grid, { width, height: Math.ceil(MAX_WINDOW / width) });
    let most = 0;
    for (const window of spread(windows, MAX_SEARCHED / MAX_WINDOW)) {
      const weights = await readWeights(tiff, window);
      for (let at = 0; at < weights.length; at++) if (weights[at] > most) most = weights[at];
    }
    const hash = createHash('sha256');
    for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
    return { path, digest: hash.digest('hex'), version: tiff.version, full: most <= 1.001 ? 1 : Math.max(100, most) };
  });
}
