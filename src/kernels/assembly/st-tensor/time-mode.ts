// A mode of a cold solve that mixes whole rows, in groups: the seasons of each year, the years of each season, or all
// dates. It holds V M and V X in place of M. Singular values are then lengths of rows, and only the open rows of a
// group pass through the eigenvectors V.
import { takeFloats } from '../shared/arena';
import { symmetricEigen } from '../shared/eigen';
import { gemm } from '../shared/gemm';
import { addProduct, addScaled, at, get, roundUp4, scale, set, sumLanes, transpose } from '../shared/vector';
import { gramOf, largestOrder, MODES, multiplyMode, orderOf, shorterSideOf, YEAR } from './modes';
import { copyRow, isOpen, rowIn, steps } from './open-rows';
import { row, rows, seasons, tensor } from './patch';
import { iterations } from './report';

/** For each mode: V M, V X, V', and the sums of squares of V M. */
let states: usize = 0;
let stateSize = 0;
let tensorSize = 0;
let matrixSize = 0;
/** Room for a tensor, for a group's rows, and for two matrices. */
let spare: usize = 0;
let packed: usize = 0;
let basis: usize = 0;
let work: usize = 0;

// The selected mode. Member i of group g is row g groupStep + i memberStep.
let side = 0;
let order = 0;
/** Floats in a row of its matrices. */
let width = 0;
let groupStep = 0;
let memberStep = 0;
let rotatedM: usize = 0;
let rotatedX: usize = 0;
let transposed: usize = 0;
let lengths: usize = 0;

export function allocateTimeModes(): void {
  tensorSize = rows * row;
  matrixSize = largestOrder() * largestOrder();
  stateSize = 2 * tensorSize + matrixSize + largestOrder();
  states = takeFloats(MODES * stateSize);
  spare = takeFloats(tensorSize);
  packed = takeFloats(largestOrder() * row);
  basis = takeFloats(matrixSize);
  work = takeFloats(matrixSize);
}

function select(mode: i32): void {
  side = shorterSideOf(mode);
  order = orderOf(side);
  width = roundUp4(order);
  groupStep = side == YEAR ? 1 : order;
  memberStep = side == YEAR ? seasons : 1;
  rotatedM = at(states, mode * stateSize);
  rotatedX = at(rotatedM, tensorSize);
  transposed = at(rotatedX, tensorSize);
  lengths = at(transposed, matrixSize);
}

/** Find V anew, and the sum of squares of M along each vector. */
export function refreshTimeMode(mode: i32, squares: usize): void {
  select(mode);
  if (iterations > 0) multiplyMode(side, transposed, rotatedM, spare);
  gramOf(side, iterations == 0 ? tensor : spare, work);
  symmetricEigen(order, work, squares, basis);
  transpose(width, width, basis, transposed);
  multiplyMode(side, basis, tensor, rotatedX);
  if (iterations > 0) multiplyMode(side, basis, spare, rotatedM);
  else memory.copy(rotatedM, rotatedX, (rows * row) << 2);
}

/** Find those sums along the V of before. */
export function measureTimeMode(mode: i32, squares: usize): void {
  select(mode);
  memory.copy(squares, lengths, order << 2);
}

/** Add the open rows of R, which is these shares of M along each vector, to `steps`. */
export function removeInTimeMode(mode: i32, shares: usize): void {
  select(mode);
  for (let group = 0; group < rows / order; group++) {
    const first = group * groupStep,
      count = selectOpenMembers(first);
    for (let from = work, end = at(work, count * width); from < end; from = at(from, width)) {
      for (let j: usize = 0; j < at(0, width); j += 16) {
        v128.store(from + j, f32x4.mul(v128.load(from + j), v128.load(shares + j)));
      }
    }
    // Four rows cost no more than one. Those past `count` are not read.
    gemm(roundUp4(count), row, order, work, width, 1, rowIn(rotatedM, first), memberStep * row, packed, row);
    for (let i = 0, t = first, next = 0; i < order; i++, t += memberStep) {
      if (isOpen(t)) addScaled(row, 1, rowIn(packed, next++), rowIn(steps, t));
    }
  }
}

/** X += step and M = X + (R + step) / growth, both along V. */
export function advanceTimeMode(mode: i32, shares: usize, growth: f32): void {
  select(mode);
  memory.fill(lengths, 0, order << 2);
  for (let group = 0; group < rows / order; group++) {
    const first = group * groupStep,
      count = selectOpenMembers(first);
    for (let i = 0, t = first, next = 0; i < order; i++, t += memberStep) {
      if (isOpen(t)) copyRow(rowIn(steps, t), rowIn(packed, next++));
    }
    gemm(order, row, count, work, 1, width, packed, row, spare, row);
    for (let j = 0, t = first; j < order; j++, t += memberStep) {
      set(lengths, j, get(lengths, j) + advanceRow(t, rowIn(spare, j), get(shares, j), 1 / growth));
    }
  }
}

/** Copy to `work` the rows of V' for the open members of the group that begins at row `first`. Returns how many. */
function selectOpenMembers(first: i32): i32 {
  let count = 0;
  for (let i = 0, t = first; i < order; i++, t += memberStep) {
    if (isOpen(t)) scale(width, 1, at(transposed, i * width), at(work, count++ * width));
  }
  return count;
}

/** Returns the new sum of squares of row `t` of V M. */
function advanceRow(t: i32, rotatedStep: usize, share: f32, fade: f32): f32 {
  const x = rowIn(rotatedX, t),
    m = rowIn(rotatedM, t);
  const fades = f32x4.splat(fade),
    kept = f32x4.splat(share * fade);
  let squares = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, row); i < end; i += 16) {
    const step = v128.load(rotatedStep + i);
    const nextX = f32x4.add(v128.load(x + i), step);
    const nextM = addProduct(addProduct(nextX, fades, step), kept, v128.load(m + i));
    v128.store(x + i, nextX);
    v128.store(m + i, nextM);
    squares = addProduct(squares, nextM, nextM);
  }
  return sumLanes(squares);
}
