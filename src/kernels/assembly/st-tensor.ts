// ST-Tensor on one patch at a time. methods/st-tensor/solver.ts calls these in order.
import { resetArena, take } from './shared/arena';
import { allocateAdmm } from './st-tensor/admm';
import {
  allocateClimatology,
  fitClimatology,
  loadClimatology,
  saveClimatology,
  savedBytes,
  totalWeights,
} from './st-tensor/climatology';
import { setFolded } from './st-tensor/modes';
import { findOpenRows } from './st-tensor/open-rows';
import { allocatePatch, gather, holdUnseenPixels, rows } from './st-tensor/patch';
import { allocateShrink } from './st-tensor/shrink';
import { allocateStart, startGaps } from './st-tensor/start';
import { allocateTail } from './st-tensor/tail';

export { solveTensor } from './st-tensor/admm';
export { hasGap, scatter, selectPatch, stripFlags, stripValues } from './st-tensor/patch';
export { change, iterations, weights } from './st-tensor/report';
export { solveTail } from './st-tensor/tail';

/** The saved climatologies of a strip's patches, `patchBytes` each. */
export let saved: usize = 0;
export let patchBytes = 0;

/** Make room for the patches of a cube. See `allocatePatch` and `allocateClimatology`. */
export function prepare(
  composites: i32,
  perYear: i32,
  mostYears: i32,
  side: i32,
  width: i32,
  step: i32,
  reach: f32,
  folded: bool,
): void {
  resetArena();
  setFolded(folded);
  allocatePatch(composites, perYear, mostYears, side, width, step);
  allocateClimatology(reach);
  allocateStart();
  allocateShrink();
  allocateAdmm();
  allocateTail();
  patchBytes = savedBytes();
  saved = take(((width + side - 1) / side) * patchBytes);
}

/** Read the selected patch from the strip. Existing estimates before composite `keepBefore` are held fixed. */
export function read(keepBefore: i32, marginalTrust: f32): void {
  gather(keepBefore, marginalTrust);
  fitClimatology(marginalTrust);
  holdUnseenPixels(totalWeights);
}

/** Save the climatology of the selected patch, which is number `patch` of its strip. */
export function learn(patch: i32, marginalTrust: f32): void {
  fitClimatology(marginalTrust);
  saveClimatology(saved + patch * patchBytes);
}

/** Like `read`, with a saved climatology, in whose season `first` the tensor begins. */
export function recall(patch: i32, first: i32, keepBefore: i32, marginalTrust: f32): void {
  gather(keepBefore, marginalTrust);
  loadClimatology(saved + patch * patchBytes, first);
  holdUnseenPixels(totalWeights);
}

/** Give the gaps first estimates. Departures from the climatology are measured in the last `recent` composites. */
export function start(recent: i32, withDepartures: bool): void {
  findOpenRows();
  startGaps(max(0, rows - recent), withDepartures);
}
