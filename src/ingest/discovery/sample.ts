import { blocksOf } from '../../raster/blocks.js';
import type { Grid } from '../../raster/grid.js';
import type { Layer } from '../../window/scene-source.js';
import { readLayers } from '../read/layers.js';
import { fillTest } from '../read/values.js';

const SAMPLE_SIZE = 2000;
const ROWS = 128;
const CELLS_AT_ONCE = 2 ** 21;
/** A sparse file can claim any size, so the search for values must end somewhere. */
const MAX_CELLS = 2 ** 28;

/**
 * Sample stored numbers from across some bands of a file, to decide how to read them. Fill values are left out. Reading
 * continues past empty rows and bands until enough numbers pass `isInformative`, or the data ends.
 */
export async function readSample(layers: Layer[], grid: Grid, isInformative = (stored: number) => stored !== 0) {
  const strips = blocksOf(grid, { width: grid.width, height: ROWS });
  const middle = Math.floor(strips.length / 2);
  const batch = Math.max(1, Math.min(16, Math.floor(CELLS_AT_ONCE / (grid.width * ROWS))));
  const batches = Math.ceil(layers.length / batch);
  const found: number[] = [];
  let cells = 0;
  for (let turn = 0; turn < batches; turn++) {
    const some = layers.filter((_, at) => at % batches === turn);
    for (const strip of [...strips.slice(middle), ...strips.slice(0, middle)]) {
      for (const [layer, { samples, covered }] of await readLayers(some, grid, strip)) {
        const isFill = fillTest(layer, samples);
        const kept = samples.filter((stored) => covered && isInformative(stored) && !isFill(stored));
        const stride = Math.ceil((kept.length * some.length) / SAMPLE_SIZE / 2);
        for (let at = 0; at < kept.length; at += stride) found.push(kept[at]);
        cells += samples.length;
      }
      if (found.length >= SAMPLE_SIZE || cells > MAX_CELLS) return found;
    }
  }
  return found;
}
