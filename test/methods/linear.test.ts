import { expect, test } from 'vitest';
import { linear } from '../../src/methods/linear.js';
import { curveOf } from '../support/series.js';

test('joins observations with straight lines, and stays flat beyond the outer ones', () => {
  expect(curveOf(linear, [null, 0.2, null, null, 0.8, null])).toEqual([0.2, 0.2, 0.4, 0.6, 0.8, 0.8]);
});

test('goes by the date on irregular acquisitions', () => {
  expect(curveOf(linear, [0.2, null, 0.7], { days: [100, 110, 200] })).toEqual([0.2, 0.25, 0.7]);
});

test('passes through marginal observations', () => {
  expect(curveOf(linear, [0.6, 0.2, null, 0.6], { marginal: [1] })).toEqual([0.6, 0.2, 0.4, 0.6]);
});
