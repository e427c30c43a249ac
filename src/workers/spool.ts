/**
 * Scratch files. Scenes are decoded date by date, solved block by block and published date by date again; these files
 * carry the pixels from one order to the next, so that no step holds a whole tile.
 */
import { closeSync, constants, existsSync, openSync, readdirSync, readvSync, writevSync } from 'node:fs';
import { join } from 'node:path';
import { Flag, NODATA, type Plane } from '../raster/cube.js';
import { bytesOf, joinParts, splitParts } from '../util/bytes.js';
import { readAt, withFile, writeAt } from '../util/files.js';

export const scenesFile = (scratch: string, block: number): string => join(scratch, `scenes-${block}`);
export const tilesFile = (scratch: string, block: number): string => join(scratch, `tiles-${block}`);
export const eventsFile = (scratch: string, block: number): string => join(scratch, `events-${block}`);
export const imageFile = (scratch: string, target: number): string => join(scratch, `image-${target}`);
export const overviewsFile = (scratch: string, target: number): string => join(scratch, `overviews-${target}`);

const WRITTEN = Uint8Array.of(1);
const slotBytes = ({ flags }: Plane): number => 1 + 3 * flags.length;

let allMissing = Buffer.alloc(0);

function isBlank({ flags }: Plane): boolean {
  if (allMissing.length < flags.length) allMissing = Buffer.alloc(flags.length, Flag.missing);
  return allMissing.compare(flags, 0, flags.length, 0, flags.length) === 0;
}

/**
 * Put a block's planes into its file, each at its slot: the values, the flags, and a byte that marks it as written.
 * `planeFor` may give the same arrays each time. Planes in which every cell is missing do not create the file.
 */
export function writeScenes(path: string, slots: readonly number[], planeFor: (index: number) => Plane): void {
  let file: number | undefined;
  try {
    slots.forEach((slot, index) => {
      const plane = planeFor(index);
      if (file === undefined && isBlank(plane) && !existsSync(path)) return;
      file ??= openSync(path, constants.O_CREAT | constants.O_WRONLY);
      const parts = [bytesOf(plane.values), plane.flags, WRITTEN];
      const start = slot * slotBytes(plane);
      // A disk that is filling up cuts a write short. Only the next write says why.
      if (writevSync(file, parts, start) < slotBytes(plane)) writeAt(file, Buffer.concat(parts), start);
    });
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** A scene that was never written is all missing. */
export function readScene(file: number, scene: number, target: Plane): Plane {
  const mark = new Uint8Array(1);
  const count = readvSync(file, [target.values, target.flags, mark], scene * slotBytes(target));
  if (count > 0 && count < slotBytes(target)) throw new Error('a scratch file ended early');
  return mark[0] ? target : { values: target.values.fill(NODATA), flags: target.flags.fill(Flag.missing) };
}

/** Which blocks any of the update's scenes has something in. */
export function blocksReached(scratch: string): (block: number) => boolean {
  const names = new Set(readdirSync(scratch).map((name) => join(scratch, name)));
  return (block) => names.has(scenesFile(scratch, block));
}

/** Write `count` records of byte strings behind a table of their offsets. */
export function writeRecords(path: string, count: number, record: (index: number) => Uint8Array[]): void {
  withFile(path, 'w', (file) => {
    const offsets = new Float64Array(count + 1).fill(8 * (count + 1));
    for (let index = 0; index < count; index++) {
      const bytes = joinParts(record(index));
      writeAt(file, bytes, offsets[index]);
      offsets[index + 1] = offsets[index] + bytes.length;
    }
    writeAt(file, offsets, 0);
  });
}

/** A record's byte strings, and where each starts in the file. */
export function readRecord(path: string, index: number): { parts: Uint8Array[]; places: number[] } {
  return withFile(path, 'r', (file) => {
    const [start, end] = readAt(file, new Float64Array(2), 8 * index);
    const bytes = readAt(file, Buffer.allocUnsafe(end - start), start);
    const parts = splitParts(bytes);
    return { parts, places: parts.map(({ byteOffset }) => start + byteOffset - bytes.byteOffset) };
  });
}
