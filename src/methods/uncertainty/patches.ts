import { blockCounts, type Size } from '../../raster/blocks.js';

const SIDE = 8;

/** Which 8 x 8 patch each pixel of a block lies in. */
export interface PatchMap {
  patchOf: Uint32Array;
  patches: number;
}

export function patchMap(size: Size): PatchMap {
  const { columns, rows } = blockCounts(size, { width: SIDE, height: SIDE });
  const patchOf = new Uint32Array(size.width * size.height);
  for (let y = 0, pixel = 0; y < size.height; y++) {
    const first = Math.floor(y / SIDE) * columns;
    for (let x = 0; x < size.width; x++) patchOf[pixel++] = first + Math.floor(x / SIDE);
  }
  return { patchOf, patches: columns * rows };
}
