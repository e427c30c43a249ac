import { deflateRawSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeEvents } from '../../src/monitoring/events.js';
import { fromDay, toDay } from '../../src/raster/calendar.js';
import { Flag, NODATA, planeOf } from '../../src/raster/cube.js';
import { hashToUnit } from '../../src/util/random.js';
import { archive, distinct, simulate, slice, update } from './simulated.js';

/** Losses and gains of any length and date, under flagged and unflagged cloud and snow. */
function eventful({ t, x, y, normal, random }) {
  const [start, length, size] = [1, 2, 3].map((part) => hashToUnit(x >> 1, y >> 1, part));
  const value = t > 60 + 260 * start && t < 60 + 260 * start + 150 * length ? normal + 0.6 * size - 0.45 : normal;
  const luck = random.uniform();
  return luck < 0.25 ? [value, 1 + random.below(3)] : luck < 0.28 ? value / 2 : value;
}

const layout = { width: 9, height: 7, last: '2016-12-31' };
const cube = simulate(eventful, layout);
const last = cube.days.length - 1;
const stateBefore = (t, options) => archive(slice(cube, 0, t), options).state;

function expectSameBands(live, whole) {
  const cells = [live.from * 63, live.from * 63 + live.alert.length];
  expect(Buffer.from(live.alert.buffer).equals(Buffer.from(whole.alert.slice(...cells).buffer))).toBe(true);
  expect(Buffer.from(live.anomaly.buffer).equals(Buffer.from(whole.anomaly.slice(...cells).buffer))).toBe(true);
}

describe('detector state', () => {
  const dates = Array.from({ length: 360 }, (_, t) => fromDay(toDay('2001-01-01') + 16 * t + ((t * t) % 13)));

  it.each([
    ['regular', cube],
    ['8-day', simulate(eventful, { ...layout, calendar: '8-day', last: '2008-12-31' })],
    ['irregular', simulate(eventful, { ...layout, dates })],
  ])('lets a replay of %s dates, restarted at each, agree with the archive', (_, series) => {
    const whole = archive(series);
    expect(distinct(whole.alert)).toEqual([NODATA, -2, -1, 0, 1, 2]);
    let state;
    for (let t = 0; t < series.days.length; t++) {
      const live = update(series, t, state && Uint8Array.from(state));
      expectSameBands(live, whole);
      ({ state } = live);
    }
    expect(state).toEqual(whole.state);
  });

  it('lets a live update skip the years that no expectation needs', () => {
    const spoilt = { ...cube, values: cube.values.slice().fill(0, 0, (last - 7 * 23) * 63) };
    expectSameBands(update(spoilt, last, stateBefore(last)), archive(cube));
    expect(update(spoilt, last).alert).not.toEqual(update(cube, last).alert);
  });

  it.each([0, 3, 6, 7, 8, 40])('takes a composite that comes %i late as if it had come in time', (late) => {
    const now = 220;
    const without = { ...cube, flags: cube.flags.slice() };
    planeOf(without, now - late).flags.fill(Flag.missing);
    const stale = archive(slice(without, 0, now + 1)).state;
    const mended = update(cube, now, stale, { changedFrom: now - late });
    expectSameBands(mended, archive(cube));
    expectSameBands(update(cube, now + 1, mended.state), archive(cube));
  });

  it('carries on the confirmed event of a format 1 checkpoint, with its dates', () => {
    const lost = simulate(({ date, normal }) => normal - (date >= '2012-06' ? 0.3 : 0), { width: 1, height: 1 });
    const [onset, confirmed, day] = ['2012-05-24', '2012-06-25', '2012-08-28'].map(toDay);
    // The pixel's index, then since, onset, confirmed, seen, status, evidence, count, departure, level and recovery.
    const columns = Int16Array.of(0, 0, onset, confirmed, day, 2, 2000, 7, -3000, 4200, 0);
    const header = `${JSON.stringify([1, '1,1,23,1,0.055,6,2,2', day])}\n`;
    const { events, alert } = update(
      lost,
      lost.days.length - 1,
      Buffer.concat([Buffer.from(header), deflateRawSync(columns)]),
    );
    expect(distinct(alert)).toEqual([2]);
    expect(decodeEvents(events).components[0]).toMatchObject({ onset, confirmed });
  });

  it('is ignored when the options have changed', () => {
    const options = { sensitivity: 2 };
    expectSameBands(update(cube, 220, stateBefore(220), { options }), archive(cube, options));
  });

  it('takes under two bytes a pixel on quiet land', () => {
    expect(archive(simulate(undefined, { width: 40, height: 40, last: '2005-12-31' })).state.length).toBeLessThan(3200);
  });
});
