import { blocksOf, intersect, type Size } from '../../raster/blocks.js';
import type { Region } from '../../raster/cube.js';

/** Pixels around a region of `only` that are solved with it. */
const MARGIN = 8;

/** One solve: the pixels it reads, within patch number `index`, and those whose estimates are kept. */
export interface Part {
  index: number;
  patch: Region;
  read: Region;
  kept: Region;
}

/**
 * Split a block into the fewest patches of similar size. Sides are multiples of 4 (one SIMD vector) where possible. The
 * first patch is the largest.
 */
export function patchesOf(block: Size, largest: number): Region[] {
  const side = (length: number): number => Math.min(largest, Math.ceil(length / Math.ceil(length / largest) / 4) * 4);
  return blocksOf(block, { width: side(block.width), height: side(block.height) });
}

/** The solves to run: one for each whole patch, or, where `only` covers little of a patch, one around each region. */
export function partsOf(patches: readonly Region[], only?: readonly Region[]): Part[] {
  return patches.flatMap((patch, index) => {
    const whole = [{ index, patch, read: patch, kept: patch }];
    if (!only) return whole;
    const parts = only
      .map((region) => ({ index, patch, read: intersect(region, patch, MARGIN), kept: intersect(region, patch) }))
      .filter(({ kept }) => area(kept) > 0);
    return parts.reduce((sum, { read }) => sum + area(read), 0) < area(patch) / 2 ? parts : whole;
  });
}

const area = ({ width, height }: Size): number => width * height;
