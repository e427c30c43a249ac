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

/** The whole way from a delivery to its outcome. The order is the order of effects, on which recovery depends. */
export function updateTile(): OperatorFunction<Update, Outcome> {
  return pipe(restore(), decode(), slideWindow(pipe(solveBlocks(), track(), encode(), commit(), publish())));
}
