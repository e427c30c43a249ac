import { pipe, type OperatorFunction } from 'rxjs';
import { commit } from './commit.js';
import { decode } from './decode.js';
import { encode } from './encode.js';
import { publish } from './publish.js';
import { restore } from './restore.js';
import { slideWindow } from './slide-window.js';
import { solveBlocks } from './solve-blocks.js';
import { track } from './track.js';
import type { Outcome, Update } from './update.js';

/** Every step from a delivery to its outcome. Recovery after a crash depends on the steps writing in this order. */
export function updateTile(): OperatorFunction<Update, Outcome> {
  return pipe(restore(), decode(), slideWindow(pipe(solveBlocks(), track(), encode(), commit(), publish())));
}
