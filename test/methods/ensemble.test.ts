import { expect, test } from 'vitest';
import { ensemble } from '../../src/methods/ensemble.js';
import { stTensor } from '../../src/methods/st-tensor/index.js';
import { swtsa } from '../../src/methods/swtsa/index.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { evenDays } from '../support/series.js';

const [SIDE, PIXELS, LENGTH] = [10, 100, 75];
const random = seededRandom(1);
const flags = new Uint8Array(PIXELS * LENGTH).map(() => (random.below(4) === 0 ? Flag.cloud : Flag.good));
const observed = Int16Array.from(flags, (flag, cell) => {
  const season = Math.sin((2 * Math.PI * Math.floor(cell / PIXELS)) / 23);
  return flag === Flag.good ? 5000 + (1500 + 10 * (cell % PIXELS)) * season + 300 * random.normal() : NODATA;
});

/** Solve the first `length` composites, with the values that an `earlier` solve left in theirs. */
function solved(method, length, task, earlier = []) {
  const values = observed.slice(0, length * PIXELS);
  values.set(earlier);
  const cube = { width: SIDE, height: SIDE, days: evenDays(length), perYear: 23, values };
  return { values, ...method.complete({ ...cube, flags: flags.slice(0, values.length) }, task, { rounding: 1e-4 }) };
}

const meanOf = (a, b) => a.values.map((value, cell) => Math.round((value + b.values[cell]) / 2));
const warmTask = (length, model) => ({ from: length - 7, warm: { model, changedFrom: length - 1 } });

test('fills an archive with the mean of what its parts fill on their own', () => {
  const [both, ...parts] = [ensemble, stTensor, swtsa].map((method) => solved(method, LENGTH, { from: 0 }));
  expect(parts[0].values).not.toEqual(parts[1].values);
  expect(both.values).toEqual(meanOf(...parts));
  expect(both.reports).toHaveLength(parts[0].reports.length + parts[1].reports.length);
});

test('live, SWTSA goes on as it would alone, and ST-Tensor from the published means', () => {
  let [both, alone] = [ensemble, swtsa].map((method) => solved(method, 70, { from: 0 }));
  for (let length = 71; length <= LENGTH; length++) {
    const tensor = solved(stTensor, length, warmTask(length, new Uint8Array()), both.values);
    alone = solved(swtsa, length, warmTask(length, alone.model), alone.values);
    both = solved(ensemble, length, warmTask(length, both.model), both.values);
    const open = (length - 7) * PIXELS;
    expect(both.values.subarray(open)).toEqual(meanOf(tensor, alone).subarray(open));
  }
});

test('takes an empty model as none for either part', () => {
  const task = warmTask(LENGTH, new Uint8Array());
  const [both, ...parts] = [ensemble, stTensor, swtsa].map((method) => solved(method, LENGTH, task));
  expect(both.values).toEqual(meanOf(...parts));
});
