import { BANDS } from '../raster/bands.js';
import type { Size } from '../raster/blocks.js';
import { constantTile } from '../raster/cog/compress.js';
import { buildOverviews, overviewSizes } from '../raster/cog/overviews.js';
import { TiffWriter } from '../raster/cog/writer.js';
import { Flag, NODATA } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import type { Body } from '../store/store.js';
import { imageFile, readRecord, tilesFile } from './spool.js';

/** Each band's value where no scene has ever reached. */
const BLANK = BANDS.map(({ name }) => (name === 'flag' ? Flag.water : NODATA));

export interface CogJob {
  scratch: string;
  grid: Grid;
  block: Size;
  /** 0 for each block that is blank, and so was not solved. */
  blockSince: number[];
  /** Indices into the update's targets. */
  targets: number[];
}

/** Join the blocks' tiles into one Cloud-Optimized GeoTIFF for each target. Large ones are left in the scratch folder. */
export function writeCogs(job: CogJob): Body[] {
  const blankTiles = job.blockSince.includes(0) ? BLANK.map((value) => constantTile(value, job.block)) : [];
  return job.targets.map((target) => writeCog(job, blankTiles, target));
}

/** Each block's record is asked for once for each band. The first ones read are kept, up to this many bytes. */
const MAX_KEPT_BYTES = 32 * 2 ** 20;

function recordReader(scratch: string, target: number): (block: number) => Uint8Array[] {
  const kept: Uint8Array[][] = [];
  let room = MAX_KEPT_BYTES;
  return (block) => {
    if (kept[block]) return kept[block];
    const record = readRecord(tilesFile(scratch, block), target);
    room -= record.reduce((bytes, part) => bytes + part.length, 0);
    if (room >= 0) kept[block] = record;
    return record;
  };
}

function writeCog({ scratch, grid, block, blockSince }: CogJob, blankTiles: Uint8Array[], target: number): Body {
  const read = recordReader(scratch, target);
  const record = (index: number): Uint8Array[] => (blockSince[index] ? read(index) : blankTiles);
  const halves = (index: number): Int16Array[] | undefined =>
    blockSince[index]
      ? read(index)
          .slice(BANDS.length)
          .map((bytes) => new Int16Array(new Uint8Array(bytes).buffer))
      : undefined;
  const overviews = buildOverviews(grid, block, halves, { values: BLANK, tiles: blankTiles });

  const path = imageFile(scratch, target);
  const writer = new TiffWriter(path, { grid, tile: block, bands: BANDS, nodata: NODATA }, overviewSizes(grid));
  try {
    // Band after band, so that a reader over HTTP gets one band with one request.
    for (let level = overviews.length; level >= 0; level--) {
      const count = level > 0 ? overviews[level - 1].length : blockSince.length;
      for (const band of BANDS.keys()) {
        for (let index = 0; index < count; index++) {
          writer.add(level, index, band, (level > 0 ? overviews[level - 1][index] : record(index))[band]);
        }
      }
    }
    const bytes = writer.inMemory();
    if (bytes) return bytes;
    writer.finish();
    return { file: path };
  } finally {
    writer.close();
  }
}
