import { concatMap, lastValueFrom, of, type OperatorFunction } from 'rxjs';
import { concurrently } from '../util/concurrently.js';

/**
 * Runs two steps on each value at once, and emits the result of the first when both have ended. A failure is passed on
 * only then too, so that nothing is still being written when the clean-up begins.
 */
export function sideBySide<Value, Result>(
  first: OperatorFunction<Value, Result>,
  second: OperatorFunction<Value, unknown>,
): OperatorFunction<Value, Result> {
  return concatMap(async (value) => {
    const [result] = await concurrently([first, second], 2, (step) => lastValueFrom(of(value).pipe(step)));
    return result as Result;
  });
}
