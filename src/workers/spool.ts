/**
 * Scratch files. Scenes are decoded date by date, solved block by block and published date by date again; these files
 * carry the pixels from one order to the next, so that no step holds a whole tile.
 */
import { constants } from 'node:fs';
import { join } from 'node:path';
import type { Plane } from '../raster/cube.js';
import { bytesOf, joinParts, splitParts } from '../util/bytes.js';
import { readAt, withFile, writeAt } from '../util/files.js';

export const scenesFile = (scratch: string, block: number): string => join(scratch, `scenes-${block}`);
export const tilesFile = (scratch: string, block: number): string => join(scratch, `tiles-${block}`);
export const eventsFile = (scratch: string, block: number): string => join(scratch, `events-${block}`);
export const imageFile = (scratch: string, target: number): string => join(scratch, `image-${target}`);

/** Put a block's planes into its file as scenes `first` and on. Each takes 3 bytes a cell: values, then flags. */
export function writeScenes(path: string, first: number, planes: readonly Plane[]): void {
  const bytes = Buffer.concat(planes.flatMap(({ values, flags }) => [bytesOf(values), flags]));
  const position = first * 3 * planes[0].flags.length;
  withFile(path, constants.O_CREAT | constants.O_WRONLY, (file) => writeAt(file, bytes, position));
}

export function readScene(file: number, scene: number, target: Plane): Plane {
  const cells = target.flags.length;
  readAt(file, target.values, scene * 3 * cells);
  readAt(file, target.flags, (scene * 3 + 2) * cells);
  return target;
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

export function readRecord(path: string, index: number): Uint8Array[] {
  const bytes = withFile(path, 'r', (file) => {
    const [start, end] = readAt(file, new Float64Array(2), 8 * index);
    return readAt(file, Buffer.allocUnsafe(end - start), start);
  });
  return splitParts(bytes);
}
