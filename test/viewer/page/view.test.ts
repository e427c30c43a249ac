import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { outlinesOf } from '../../../src/viewer/page/alert-choice.js';
import { LAYER_NAMES } from '../../../src/viewer/page/layers.js';
import { formatView, ORDERS, parseView } from '../../../src/viewer/page/view.js';

const DATES = ['2023-01-01', '2023-01-17', '2023-02-02'];
const tile = { width: 40, height: 30, zones: {}, dates: DATES.map((date) => ({ date })) };
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });

describe('the view', () => {
  it('comes back from its address as it was', () => {
    const number = fc.integer({ min: -9000, max: 9000 }).map((value) => value / 1000);
    const views = fc
      .record({
        date: fc.constantFrom(...DATES),
        layer: fc.constantFrom(...LAYER_NAMES),
        first: fc.boolean(),
        outlines: fc.boolean(),
        borders: fc.boolean(),
        zone: maybe(fc.constant('lake-1')),
        bulletin: fc.boolean(),
        within: maybe(fc.constant('lake-2')),
        review: maybe(fc.constant('dismissed')),
        hectares: maybe(fc.constantFrom(0.5, 20)),
        at: maybe(fc.tuple(number, number, number)),
        pixel: maybe(fc.tuple(fc.nat(39), fc.nat(29))),
        alert: maybe(fc.string({ minLength: 1 })),
        status: maybe(fc.constant('ended')),
        kind: maybe(fc.constant('gain')),
        scope: maybe(fc.constant('regional')),
        order: fc.constantFrom(...ORDERS),
        search: fc.string({ unit: 'grapheme' }),
      })
      .map((view) => ({ ...view, ...(view.zone ? { pixel: undefined } : { bulletin: false }) }));
    fc.assert(
      fc.property(views, (view) => void expect(parseView(formatView(view, 'a'), tile)).toEqual(view)),
      { seed: 1 },
    );
  });

  it('takes the default for invalid values, and the composite that a date falls in', () => {
    expect(parseView('?layer=constructor&at=1,x,2&pixel=40,0&status=new&order=', tile)).toEqual(parseView('', tile));
    const dates = ['', '1999-01-01', '2023-01-20'].map((date) => parseView(`?date=${date}`, tile).date);
    expect(dates).toEqual([DATES[2], DATES[0], DATES[1]]);
  });

  it('opens on the zones only if they have classes, and the address asks for nothing else', () => {
    const layer = (search, zones) => parseView(search, { ...tile, zones }).layer;
    const searches = ['', '?zone=a', `?date=${DATES[0]}`, '?alert=a'];
    expect(searches.map((search) => layer(search, { hasClasses: true }))).toEqual([
      'zones',
      'zones',
      'filled',
      'filled',
    ]);
    expect([layer('', { hasClasses: false }), layer('?layer=zones', null)]).toEqual(['filled', 'filled']);
  });

  it('outlines an alert while it was open, with the status it had on the date', () => {
    const alert = { id: 'a', onset: DATES[0], confirmedOn: DATES[1], closedOn: DATES[2] };
    const on = (date) => outlinesOf([alert], { date, outlines: true })[0]?.confirmed;
    expect(['2022-12-19', ...DATES].map(on)).toEqual([undefined, false, true, undefined]);
  });
});
