import { describe, expect, it } from 'vitest';
import { checkFilter, passesFilter } from '../../src/sinks/alert-filter.js';

// prettier-ignore
const square = (west, south, side) => [[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]];
const zones = [
  { id: 'lake-1', name: 'Lake', label: 'Lake (2)' },
  { id: 'zone-2', name: '', label: 'Zone 2' },
];
const geometry = { type: 'MultiPolygon', coordinates: [[square(0, 0, 3), square(1, 1, 1)], [square(-180, 0, 1)]] };
const alert = { kind: 'loss', status: 'confirmed', hectares: 25, review: null, zones, geometry };
const passes = (filter, changed = {}) => passesFilter({ ...alert, ...changed } as never, filter);

describe('the filter of alerts', () => {
  it.each([
    [{ zones: [], kinds: [], statuses: [], minHectares: 0, maxHectares: 0 }, true],
    [{ zones: ['Lake'], kinds: ['loss'], statuses: ['ended', 'confirmed'], reviews: ['unreviewed'] }, true],
    [{ zones: ['elsewhere', 'zone-2'] }, true],
    [{ zones: ['Lake (2)'], minHectares: 25, maxHectares: 25 }, true],
    [{ zones: [''] }, false],
    [{ zones: ['Lake'], kinds: ['gain'] }, false],
    [{ statuses: ['provisional'] }, false],
    [{ reviews: ['dismissed'] }, false],
    [{ minHectares: 26 }, false],
    [{ maxHectares: 24 }, false],
    [{ box: [2.5, 2.5, 9, 9] }, true],
    [{ box: [0.2, 0.2, 0.4, 0.4] }, true],
    [{ box: [170, -5, -170, 5] }, true],
    // In the hole, between the parts, and along an edge.
    [{ box: [1.2, 1.2, 1.8, 1.8] }, false],
    [{ box: [-100, 0, -90, 1] }, false],
    [{ box: [3, 0, 4, 3] }, false],
  ])('with %j gives %s', (filter, expected) => expect(passes(filter)).toBe(expected));

  it('passes an alert without a place only if no place or area is asked for', () => {
    const filters = [{}, { box: [-180, -90, 180, 90] }, { minHectares: 1 }, { maxHectares: 1 }];
    const results = filters.map((filter) => passes(filter, { geometry: null, hectares: null }));
    expect(results).toEqual([true, false, false, false]);
  });

  it('is refused when it could pass nothing', () => {
    expect(() => checkFilter({ zones: ['Lake', 'Zone 2'], minHectares: 5 }, zones)).not.toThrow();
    expect(() => checkFilter({ zones: ['Laek'] }, zones)).toThrow('no zone "Laek"');
    expect(() => checkFilter({ zones: ['Lake'] })).toThrow('No zones are configured');
    expect(() => checkFilter({ minHectares: 5, maxHectares: 2 })).toThrow('from 5 to 2 ha');
    expect(() => checkFilter({ minHectares: NaN })).toThrow('NaN');
  });
});
