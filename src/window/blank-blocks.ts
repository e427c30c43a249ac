/** A block in which no scene has ever had anything is blank. It has no state, and costs no solve. */
import { blockCounts } from '../raster/blocks.js';
import { generationOf, type Manifest } from './manifest.js';

/** For each block, the generation from which it has state objects. 0 while it is blank. */
export function blockSinceIn({ grid, block, blockSince }: Manifest): number[] {
  const { columns, rows } = blockCounts(grid, block);
  return (blockSince ?? [[columns * rows, 1]]).flatMap(([count, generation]) =>
    new Array<number>(count).fill(generation),
  );
}

/** Whether `update` wrote its state objects for a block that has had them `since` that generation. */
export const wroteBlock = (update: string, since: number): boolean => since > 0 && generationOf(update) >= since;

/** `next`, with the blank blocks that its scenes have `reached` no longer blank. */
export function withBlocksReached(next: Manifest, isNew: boolean, reached: (block: number) => boolean): Manifest {
  const runs: [number, number][] = [];
  blockSinceIn(next).forEach((before, block) => {
    const since = (isNew ? 0 : before) || (reached(block) ? next.generation : 0);
    const last = runs.at(-1);
    if (last?.[1] === since) last[0]++;
    else runs.push([1, since]);
  });
  return { ...next, blockSince: runs.length === 1 && runs[0][1] === 1 ? undefined : runs };
}
