import { BANDS } from '../raster/bands.js';
import { blocksOf, type Size } from '../raster/blocks.js';
import { buildOverviews, overviewSizes } from '../raster/cog/overviews.js';
import { TiffWriter } from '../raster/cog/writer.js';
import { NODATA } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import type { Body } from '../store/store.js';
import { imageFile, readRecord, tilesFile } from './spool.js';

export interface CogJob {
  scratch: string;
  grid: Grid;
  block: Size;
  /** Indices into the update's targets. */
  targets: number[];
}

/** Join the blocks' tiles into one Cloud-Optimized GeoTIFF for each target. Large ones are left in the scratch folder. */
export function writeCogs(job: CogJob): Body[] {
  return job.targets.map((target) => writeCog(job, target));
}

function writeCog({ scratch, grid, block }: CogJob, target: number): Body {
  const record = (index: number): Uint8Array[] => readRecord(tilesFile(scratch, index), target);
  const halves = (index: number): Int16Array[] =>
    record(index)
      .slice(BANDS.length)
      .map((bytes) => new Int16Array(new Uint8Array(bytes).buffer));
  const overviews = buildOverviews(grid, block, halves);

  const path = imageFile(scratch, target);
  const writer = new TiffWriter(path, { grid, tile: block, bands: BANDS, nodata: NODATA }, overviewSizes(grid));
  try {
    const add = (level: number, index: number, tiles: Uint8Array[]): void =>
      BANDS.forEach((_, band) => writer.add(level, index, band, tiles[band]));
    for (let level = overviews.length; level > 0; level--) {
      overviews[level - 1].forEach((tiles, index) => add(level, index, tiles));
    }
    blocksOf(grid, block).forEach((_, index) => add(0, index, record(index)));
    const bytes = writer.inMemory();
    if (bytes) return bytes;
    writer.finish();
    return { file: path };
  } finally {
    writer.close();
  }
}
