// Each pixel's usual value in each season: the mean of its observations, weighted by trust and nearness in the year.
import { takeFloats } from '../shared/arena';
import { gemm } from '../shared/gemm';
import { addProduct, at, set } from '../shared/vector';
import { perYear, row, rows, seasons, tensor, trust, weightAt } from './patch';

/** Seasons x pixels, as f32: one row of `row` floats for each season. */
export let climatology: usize = 0;
let nearness: usize = 0;
/** A row of weighted sums and a row of weights for each season, before and after sharing between seasons. */
let sums: usize = 0;
let shared: usize = 0;

/** A season `reach` days away counts half. The long tail bridges seasons that are never clear. */
export function allocateClimatology(reach: f32): void {
  climatology = takeFloats(seasons * row);
  sums = takeFloats(2 * seasons * row);
  shared = takeFloats(2 * seasons * row);
  nearness = takeFloats(seasons * seasons);
  for (let i = 0; i < seasons; i++) {
    for (let j = 0; j < seasons; j++) {
      const distance = (<f32>min(abs(i - j), perYear - abs(i - j)) * 365) / <f32>perYear / reach;
      set(nearness, i * seasons + j, 1 / (1 + distance * distance * distance * distance));
    }
  }
}

export function fitClimatology(): void {
  const bytes = at(0, row);
  memory.fill(sums, 0, (2 * seasons * row) << 2);
  for (let t = 0; t < rows; t++) {
    const values = at(tensor, t * row),
      trusts = at(trust, t * row),
      to = at(sums, (t % seasons) * 2 * row);
    for (let i: usize = 0; i < bytes; i += 16) {
      const weight = weightAt(trusts + i);
      v128.store(to + i, addProduct(v128.load(to + i), weight, v128.load(values + i)));
      v128.store(to + bytes + i, f32x4.add(v128.load(to + bytes + i), weight));
    }
  }
  gemm(seasons, 2 * row, seasons, nearness, seasons, 1, sums, 2 * row, shared, 2 * row);
  for (let season = 0; season < seasons; season++) {
    const from = at(shared, season * 2 * row),
      to = at(climatology, season * row);
    for (let i: usize = 0; i < bytes; i += 16) {
      const weight = f32x4.pmax(v128.load(from + bytes + i), f32x4.splat(f32.MIN_NORMAL_VALUE));
      v128.store(to + i, f32x4.div(v128.load(from + i), weight));
    }
  }
}
