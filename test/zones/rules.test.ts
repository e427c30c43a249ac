import fc from 'fast-check';
import { intersection } from 'polyclip-ts';
import { describe, expect, it } from 'vitest';
import { defaultBaseline, seasonsOf } from '../../src/zones/baseline.js';
import { nextClass } from '../../src/zones/hysteresis.js';
import { ZoneLocator } from '../../src/zones/locator.js';
import { toZones } from '../../src/zones/names.js';
import { outlinesOf } from '../../src/zones/outlines.js';
import { classOf, newestShared } from '../../src/zones/rows.js';
import { square } from '../vector/support.js';

const place = (name, x = 0) => ({ name, polygons: [[square(x, 0, 1)]] });

function announced(values) {
  const classes = [classOf(values[0])];
  const rows = values.map((vci3m) => ({ vci3m }));
  for (let count = 2; count <= rows.length; count++) classes.push(nextClass(classes.at(-1), rows.slice(0, count)));
  return classes.filter((name, at) => name !== classes[at - 1]);
}

describe('classes', () => {
  it('start at their breaks', () => {
    expect([9.99, 10, 20, 34.99, 35, 50].map(classOf)).toEqual([
      'extreme',
      'severe',
      'moderate',
      'moderate',
      'normal',
      'above normal',
    ]);
  });

  it('fall at once, do not flap, and rise on a clear or a lasting recovery', () => {
    expect(announced([36, 34.9, 35.1, 34.8, 37, 36, 34, 37.9])).toEqual(['normal', 'moderate']);
    expect(announced([34, 38])).toEqual(['moderate', 'normal']);
    expect(announced([34, 36, 36, 36])).toEqual(['moderate']);
    expect(announced([34, 36, 36, 36, 36])).toEqual(['moderate', 'normal']);
    expect(announced([5, 36, null, 5])).toEqual(['extreme', 'moderate', 'extreme']);
  });

  it('wait for a tile that is behind, but not for one that has stopped', () => {
    expect(newestShared(['2020-03-05', '2020-02-18', '2019-01-01'])).toBe('2020-02-18');
  });
});

describe('baselines', () => {
  it.for([
    ['2000-02-18', '2024-12-18', [2000, 2020]],
    ['2000-02-18', '2026-06-10', [2000, 2025]],
    ['2015-01-01', '2023-02-02', [2015, 2021]],
    ['2012-01-01', '2024-06-09', [2012, 2021]],
    ['2019-01-01', '2023-12-19', [2019, 2023]],
  ])('of a record from %s to %s are by default %j', ([first, newest, years]) => {
    expect(defaultBaseline(first, newest)).toEqual(years);
  });

  it.for([
    ['aqua', ['2019-12-27', '2020-12-26', '2021-01-09'], [2, 1]],
    ['8-day', ['2019-03-06', '2020-03-05', '2020-03-13'], [2, 1]],
    ['irregular', ['2019-03-01', '2019-03-11', '2020-03-01'], [2, 1]],
    ['irregular', ['2019-03-02', '2019-03-12', '2020-03-15', '2020-03-16'], [2, 1]],
  ])('count the years of each season on the calendar %s', ([calendar, dates, years]) => {
    const manifest = { calendar, composites: dates.map((date) => ({ date, published: { current: '1' } })) };
    expect(seasonsOf(manifest, [2000, 2030]).seasons.map((season) => season.years)).toEqual(years);
  });
});

describe('names', () => {
  it('give distinct ids and labels, and ids that do not depend on the order', () => {
    const names = fc.array(fc.constantFrom('', 'Lake', 'lake', 'Lake (2)', 'Zone 1', '湖', '../<b>', 'é'.repeat(99)), {
      maxLength: 9,
    });
    const property = fc.property(names, (list) => {
      const places = list.map(place);
      const zones = toZones(places);
      for (const field of ['id', 'label']) expect(new Set(zones.map((zone) => zone[field])).size).toBe(list.length);
      for (const { id } of zones) expect(id).toMatch(/^[a-z0-9-]{1,48}$/);
      expect(
        toZones(places.toReversed())
          .map(({ id }) => id)
          .reverse(),
      ).toEqual(zones.map(({ id }) => id));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('outlines', () => {
  const wavy = (x, y, radius, count) =>
    Array.from({ length: count }, (_, at) => {
      const [angle, length] = [(2 * Math.PI * at) / count, radius * (1 + 0.3 * Math.sin((14 * Math.PI * at) / count))];
      return [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    });

  it('touch an alert exactly when a polygon clipper finds ground in common', () => {
    const polygon = [wavy(0, 0, 10, 100), wavy(0, 0, 5, 50)];
    const locator = new ZoneLocator(toZones([{ name: 'Ring', polygons: [polygon] }]));
    const coordinate = fc.integer({ min: -150, max: 150 }).map((tenths) => tenths / 10 + 0.013);
    const property = fc.property(coordinate, coordinate, fc.constantFrom(0.3, 2, 30), (x, y, radius) => {
      const coordinates = [wavy(x, y, radius, 30)];
      expect(locator.touching({ type: 'Polygon', coordinates }).length).toBe(
        Math.sign(intersection(polygon, coordinates).length),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('touch an alert beyond the antimeridian, and one that only crosses them', () => {
    const locator = new ZoneLocator(toZones([place('Fiji', 179.5), place('Other')]));
    const touching = (ring) => locator.touching({ type: 'Polygon', coordinates: [ring] }).map(({ name }) => name);
    expect(touching(square(-179.9, 0.2, 0.1))).toEqual(['Fiji']);
    expect(touching(square(0.4, -1, 0.1, 3))).toEqual(['Other']);
  });

  it('are simplified for a map, with a label point that is not in a hole', () => {
    const [{ geometry, properties }] = outlinesOf(
      toZones([{ name: '', polygons: [[wavy(0, 0, 10, 20_000), wavy(0, 0, 5, 50)]] }]),
    ).features;
    const [[outer, hole]] = geometry.coordinates;
    expect([outer.length < 400, outer[0], hole.length > 30]).toEqual([true, outer.at(-1), true]);
    expect(Math.hypot(...properties.centre)).toBeGreaterThan(5);
  });
});
