import { rmSync } from 'node:fs';
import { BANDS } from '../raster/bands.js';
import type { Size } from '../raster/blocks.js';
import { constantTile } from '../raster/cog/compress.js';
import { TiffHeader } from '../raster/cog/header.js';
import { buildOverviews, overviewSizes } from '../raster/cog/overviews.js';
import { TiffWriter } from '../raster/cog/writer.js';
import { Flag, NODATA } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import type { Body } from '../store/store.js';
import { readAt, withFile, writeAt } from '../util/files.js';
import { imageFile, overviewsFile, readRecord, tilesFile } from './spool.js';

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
  const { grid, block } = job;
  const header = new TiffHeader({ grid, tile: block, bands: BANDS, nodata: NODATA }, overviewSizes(grid));
  return job.targets.map((target) => writeCog(job, header, blankTiles, target));
}

/** An image's tiles are held in memory up to this many bytes. The others wait in scratch files. */
const MAX_HELD_BYTES = 4 * 2 ** 20;

/** A compressed tile of one band, or where it lies. */
type Tile = Uint8Array | { path: string; place: number; length: number };

const bytesOfTile = (tile: Tile): Uint8Array =>
  'path' in tile ? withFile(tile.path, 'r', (file) => readAt(file, Buffer.allocUnsafe(tile.length), tile.place)) : tile;

/** The tiles of an image by [level][tile][band]. Level 0 is the full size, and the overviews follow. */
function gatherTiles({ scratch, grid, block, blockSince }: CogJob, blankTiles: Tile[], target: number): Tile[][][] {
  let room = MAX_HELD_BYTES;
  const full = blockSince.map((since) => (since ? undefined : blankTiles));

  /** Read a block's record, and note its tiles. Returns its halved bands. */
  function read(index: number): Uint8Array[] {
    const path = tilesFile(scratch, index);
    const { parts, places } = readRecord(path, target);
    room -= parts.reduce((bytes, { length }) => bytes + length, 0);
    full[index] = BANDS.map((_, at) => (room >= 0 ? parts[at] : { path, place: places[at], length: parts[at].length }));
    return parts.slice(BANDS.length);
  }

  const path = overviewsFile(scratch, target);
  let end = 0;
  function keep(bytes: Uint8Array): Tile {
    const { length } = bytes;
    if ((room -= length) >= 0) return bytes;
    withFile(path, end > 0 ? 'r+' : 'w', (file) => writeAt(file, bytes, end));
    return { path, place: (end += length) - length, length };
  }

  const halves = (index: number): Int16Array[] | undefined =>
    blockSince[index] ? read(index).map((bytes) => new Int16Array(new Uint8Array(bytes).buffer)) : undefined;
  const overviews = buildOverviews(grid, block, halves, { values: BLANK, tiles: blankTiles }, keep);
  // With no overviews, nothing has been read yet.
  for (const index of full.keys()) if (!full[index]) read(index);
  return [full as Tile[][], ...overviews];
}

function writeCog(job: CogJob, header: TiffHeader, blankTiles: Uint8Array[], target: number): Body {
  const { scratch } = job;
  const levels = gatherTiles(job, blankTiles, target);
  const path = imageFile(scratch, target);
  const writer = new TiffWriter(path, header);
  try {
    // Band after band, so that a reader over HTTP gets one band with one request.
    for (let level = levels.length - 1; level >= 0; level--) {
      for (const band of BANDS.keys()) {
        levels[level].forEach((bands, index) => writer.add(level, index, band, bytesOfTile(bands[band])));
      }
    }
    const bytes = writer.inMemory();
    if (bytes) return bytes;
    writer.finish();
    rmSync(overviewsFile(scratch, target), { force: true });
    return { file: path };
  } finally {
    writer.close();
  }
}
