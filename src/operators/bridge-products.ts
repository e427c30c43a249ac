import { concatMap, type MonoTypeOperatorFunction } from 'rxjs';
import { concurrently } from '../util/concurrently.js';
import { withScratch } from '../util/scratch.js';
import { admit } from '../window/admit.js';
import { blockSinceIn, wroteBlock } from '../window/blank-blocks.js';
import type { Scene } from '../window/delivery.js';
import { spanObject, type Manifest, type Succession } from '../window/manifest.js';
import { addPairs, describeCorrection, isBySuccessor, NO_PAIRS, sortScenes, succeeds } from '../window/succession.js';
import { blocksReached } from '../workers/spool.js';
import { decodeScenes, toSpool } from './decode-scenes.js';
import type { Opened } from './update.js';

/**
 * Emits each update as it is, unless it brings the successor of its tile's product. Then the scenes of dates that the
 * tile has are compared with the tile's own, and the update is emitted with only the others, as the tile's own product.
 */
export function bridgeProducts(): MonoTypeOperatorFunction<Opened> {
  return concatMap(async (update) => {
    const manifest = update.previous?.manifest;
    if (!manifest || !succeeds(update.request, manifest)) return update;
    const { overlap, taken } = sortScenes(update.request, manifest);
    const { product, calendar } = manifest;
    const request = { ...update.request, product, productGuessed: false, calendar, scenes: taken };
    // This refuses another grid.
    admit({ ...request, scenes: overlap }, manifest);

    const known = manifest.succession ?? { product: update.request.product, overlap: {} };
    const learnt = overlap.length > 0 && { ...known.overlap, ...(await compare(update, manifest, overlap)) };
    const succession = learnt ? { ...known, overlap: learnt } : manifest.succession;
    const note = describeCorrection(succession ?? known, manifest, taken.at(0));
    // A live series brings its overlap a date at a time, so the correction is told only when it is first used.
    const isNews = overlap.length > 1 || (taken.length > 0 && !hasTakenAny(manifest));
    return { ...update, request: { ...request, succession }, notes: isNews ? [note] : [] };
  });
}

const hasTakenAny = ({ composites }: Manifest): boolean => composites.some(({ scenes }) => scenes.some(isBySuccessor));

function compare(update: Opened, manifest: Manifest, scenes: Scene[]): Promise<Succession['overlap']> {
  const { state, workers, blockSlots } = update;
  const dates = scenes.map(({ date }) => date);
  const names = [...new Set(dates.map(spanObject))];
  const since = blockSinceIn(manifest);
  return withScratch(async (scratch) => {
    await decodeScenes({ ...update, scratch }, scenes.map(toSpool), false);
    const blocks = [...since.keys()].filter(blocksReached(scratch));
    const sums = await concurrently(blocks, blockSlots.concurrency, (index) =>
      blockSlots(async () => {
        const own = names.filter((name) => wroteBlock(manifest.pieces[name], since[index]));
        const spans = Object.values(await state.readObjects(manifest, own, index));
        return workers.run('compareBlock', { scratch, label: state.label, index, dates, spans }, spans);
      }),
    );
    const overlap: Succession['overlap'] = {};
    for (const block of sums)
      dates.forEach((date, at) => (overlap[date] = addPairs(overlap[date] ?? NO_PAIRS, block[at])));
    return overlap;
  });
}
