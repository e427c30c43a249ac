// The open rows of the patch: those with a free cell. A solve's steps are zero in all the others.
import { take, takeFloats } from '../shared/arena';
import { at } from '../shared/vector';
import { freeAt, row, rows, trust } from './patch';

/** A tensor. Each mode adds what it removes to the open rows, and the sum is then turned into the step. */
export let steps: usize = 0;
/** A byte for each row. */
let open: usize = 0;

export function allocateOpenRows(): void {
  steps = takeFloats(rows * row);
  open = take(rows);
}

export function findOpenRows(): void {
  for (let t = 0; t < rows; t++) {
    let free = i32x4.splat(0);
    for (let i = rowIn(trust, t), end = at(i, row); i < end; i += 16) free = v128.or(free, freeAt(i));
    store<bool>(open + t, v128.any_true(free));
  }
}

export function isOpen(t: i32): bool {
  return load<bool>(open + t);
}

/** The address of row `t` of a tensor. */
export function rowIn(array: usize, t: i32): usize {
  return at(array, t * row);
}

/** A row is too short to be worth `memory.copy`'s call out of the module. */
export function copyRow(from: usize, to: usize): void {
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) v128.store(to + i, v128.load(from + i));
}
