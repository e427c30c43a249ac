import { map, pipe, type OperatorFunction } from 'rxjs';
import type { Request } from '../window/plan.js';
import { bridgeProducts } from './bridge-products.js';
import { decode } from './decode.js';
import { restore } from './restore.js';
import { slideWindow } from './slide-window.js';
import type { Outcome, Update } from './update.js';

/** Every step from a delivery to its outcome. */
export function updateTile(request: Request): OperatorFunction<Update, Outcome> {
  return pipe(
    restore(),
    map((update) => ({ ...update, request })),
    bridgeProducts(),
    decode(),
    slideWindow(),
  );
}
