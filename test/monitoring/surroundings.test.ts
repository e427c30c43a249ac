import { expect, it } from 'vitest';
import { trackAlerts } from '../../src/monitoring/track.js';
import { detect } from '../../src/monitoring/detect.js';
import { blocksOf } from '../../src/raster/blocks.js';
import { simulate } from './simulated.js';

const RASTER = { width: 48, height: 16 };

/** The scopes of the confirmed alerts of three blocks, which `drop` lowers from mid 2004 until `until`. */
function scopes(drop, { until = '9999', last = '2004-09-30', pixelHectares = 5.4 } = {}) {
  const blocks = blocksOf(RASTER, { width: 16, height: 16 }).map((region, seed) => {
    const cell = ({ date, x, normal }) => normal - (date > '2004-06' && date < until ? drop(region.x + x) : 0);
    const cube = simulate(cell, { width: 16, height: 16, last, seed });
    return { region, events: detect(cube, { from: 0, changedFrom: 0, revise: 6, pixelHectares }).events };
  });
  const task = { tile: 't', date: last, raster: RASTER, blocks };
  const { alerts } = trackAlerts(task, { minHectares: 0, minPixels: 50 });
  return alerts.filter(({ confirmedOn }) => confirmedOn).map(({ status, scope }) => `${status} ${scope}`);
}

const middleBlock = (elsewhere) => (x) => (x >= 16 && x < 32 ? 0.3 : elsewhere);

it('calls a clearing local by the blocks beside it, though it fills its own', () => {
  expect(scopes(middleBlock(0))).toEqual(['confirmed local']);
});

it('calls a loss regional when the land around has fallen too, even by too little for an alert', () => {
  expect(scopes(middleBlock(0.07), { last: '2004-07-20' })).toEqual(['confirmed regional']);
});

it('judges a past alert by its surroundings at the time', () => {
  const past = { until: '2004-11', last: '2005-12-31' };
  expect([scopes(() => 0.2, past), scopes(middleBlock(0), past)]).toEqual([['ended regional'], ['ended local']]);
});

it('gives no scope when the whole tile is small enough to be one clearing', () => {
  expect(scopes(() => 0.3, { pixelHectares: 0.01 })).toEqual(['confirmed null']);
});
