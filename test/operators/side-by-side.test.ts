import { setImmediate as turn } from 'node:timers/promises';
import { concatMap, lastValueFrom, of } from 'rxjs';
import { expect, it } from 'vitest';
import { sideBySide } from '../../src/operators/side-by-side.js';

it('passes on the failure of a step only once the step beside it has ended', async () => {
  const seen = [];
  const failing = concatMap(() => Promise.reject(new Error('failed')));
  const slow = concatMap(() => turn().then(() => seen.push('ended')));
  await lastValueFrom(of(1).pipe(sideBySide(failing, slow))).catch(({ message }) => seen.push(message));
  expect(seen).toEqual(['ended', 'failed']);
});
