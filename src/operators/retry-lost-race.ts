import { retry, throwError, timer, type MonoTypeOperatorFunction } from 'rxjs';
import { codeOf } from '../errors.js';

const MAX_RACES = 50;

/**
 * Subscribes again when a conditional write lost its race, after a short random wait. Other errors pass.
 * The new try starts from the winner's manifest, and usually finds its scenes already there.
 */
export function retryLostRace<Value>(): MonoTypeOperatorFunction<Value> {
  return retry({
    count: MAX_RACES,
    delay: (error: unknown, races) =>
      codeOf(error) === 'CONFLICT' ? timer(Math.random() * 20 * races) : throwError(() => error),
  });
}
