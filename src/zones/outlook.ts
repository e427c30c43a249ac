/** Forecasts `vci3m` from a zone's own `vci`, by the method of docs/methods/outlook.md. */
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { datesBetween, fromDay, isOnCalendar, toDay, type IsoDate } from '../raster/calendar.js';
import { rounded, VCI3M_DAYS } from './rows.js';
import { DROUGHT_VCI, type Outlook, type OutlookStep, type ZoneRow } from './types.js';

const STEPS = 3;
const LAGS = 4;
/** So many of the newest values of `vci` will still be revised. `filledVci` stands in for them. */
const PROVISIONAL = 3;
/** A fit needs this many examples, and an interval this many past errors. */
const MIN_EXAMPLES = 30;
const MIN_ERRORS = 30;
/** In squared points of VCI. It keeps a fit on a short or flat history close to holding the last value. */
const RIDGE = 10;
const TAIL = 0.05;

type History = readonly Pick<ZoneRow, 'date' | 'vci' | 'filledVci'>[];

/** One forecast, made from the rows up to `origin` alone. */
export interface Forecast {
  origin: number;
  vci3m: number;
  /** What holding the last VCI would give. */
  held: number;
  /** Absent until there are enough past errors. */
  interval?: { low: number; high: number; droughtChance: number };
  /** NaN while it is not known. */
  outcome: number;
}

/** The dates that follow: on the calendar that the last ones keep, or else at their usual spacing. */
function nextDates(dates: IsoDate[]): IsoDate[] {
  const [recent, last] = [dates.slice(-12), dates.at(-1)!];
  const calendar = (['terra', 'aqua', '8-day'] as const).find((each) =>
    recent.every((date) => isOnCalendar(each, date)),
  );
  if (calendar) return datesBetween(calendar, last, fromDay(toDay(last) + 17 * STEPS)).slice(1, STEPS + 1);
  const daysOfMonth = new Set(recent.map((date) => date.slice(8)));
  if (daysOfMonth.size <= 3) {
    const days = Array.from({ length: 31 * STEPS }, (_, at) => fromDay(toDay(last) + at + 1));
    return days.filter((date) => daysOfMonth.has(date.slice(8))).slice(0, STEPS);
  }
  const spacing = Math.max(1, (toDay(last) - toDay(recent[0])) / (recent.length - 1));
  return Array.from({ length: STEPS }, (_, at) => fromDay(toDay(last) + Math.round(spacing * (at + 1))));
}

/** Least squares with a ridge, to which examples are added one at a time. */
class Regression {
  examples = 0;
  private readonly gram: Matrix;
  private readonly moments: Matrix;

  constructor(size: number) {
    this.gram = Matrix.eye(size, size, RIDGE);
    this.moments = Matrix.zeros(size, 1);
  }

  add(inputs: number[], target: number): void {
    inputs.forEach((input, row) => {
      inputs.forEach((other, column) => this.gram.set(row, column, this.gram.get(row, column) + input * other));
      this.moments.set(row, 0, this.moments.get(row, 0) + input * target);
    });
    this.examples++;
  }

  predict(inputs: number[]): number {
    const weights = new CholeskyDecomposition(this.gram).solve(this.moments);
    return inputs.reduce((sum, input, row) => sum + input * weights.get(row, 0), 0);
  }
}

const countUnder = (sorted: number[], limit: number): number => sorted.findLastIndex((value) => value < limit) + 1;

/** Every forecast of `ahead` composites that the history allows, in order. Each knows nothing of later rows. */
export function pastForecasts(history: History, ahead: number): Forecast[] {
  const dates = history.map(({ date }) => date);
  const days = [...dates, ...nextDates(dates)].map(toDay);
  const vciAt = (at: number): number => history[at]?.vci ?? NaN;
  const filledAt = (at: number): number => history[at]?.filledVci ?? NaN;
  const sumOf = (valueAt: (at: number) => number, first: number, last: number): number => {
    let sum = 0;
    for (let at = first; at <= last; at++) sum += valueAt(at);
    return sum;
  };
  const regression = new Regression(LAGS + 2);
  const errors: number[] = [];
  const made: { inputs: number[]; change: number; error: number }[] = [];
  const forecasts: Forecast[] = [];
  for (let origin = 0; origin < history.length; origin++) {
    const due = made[origin - ahead];
    if (due && Number.isFinite(due.change)) regression.add(due.inputs, due.change);
    if (due && Number.isFinite(due.error)) errors.splice(countUnder(errors, due.error), 0, due.error);

    const target = origin + ahead;
    let first = target;
    while (first > 0 && days[target] - days[first - 1] < VCI3M_DAYS) first--;
    const open = Math.max(first, origin - PROVISIONAL + 1);
    const [count, unknown, known] = [target - first + 1, target - open + 1, sumOf(vciAt, first, open - 1)];
    const steps = Array.from({ length: LAGS - 1 }, (_, lag) => filledAt(origin - lag) - filledAt(origin - lag - 1));
    const inputs = [10, filledAt(origin) - 50, ...steps, vciAt(origin - PROVISIONAL) - filledAt(origin - PROVISIONAL)];
    const held = sumOf((at) => filledAt(Math.min(at, origin)), open, target) / unknown;
    if (!inputs.every(Number.isFinite) || Number.isNaN(known)) continue;

    // Only the mean of the composites that are provisional or still to come is forecast. The rest is known.
    const toVci3m = (coming: number): number => (known + unknown * Math.max(0, Math.min(100, coming))) / count;
    const coming = sumOf(vciAt, open, target) / unknown;
    const expected = regression.examples >= MIN_EXAMPLES ? held + regression.predict(inputs) : NaN;
    made[origin] = { inputs, change: coming - held, error: coming - expected };
    if (Number.isNaN(expected)) continue;
    const forecast: Forecast = { origin, vci3m: toVci3m(expected), held: toVci3m(held), outcome: toVci3m(coming) };
    forecasts.push(forecast);
    if (errors.length < MIN_ERRORS) continue;
    const rank = Math.floor(TAIL * (errors.length + 1));
    const needed = (DROUGHT_VCI * count - known) / unknown;
    const droughtChance =
      needed <= 0 ? 0 : needed > 100 ? 1 : (countUnder(errors, needed - expected) + 0.5) / (errors.length + 1);
    forecast.interval = {
      low: toVci3m(expected + errors[rank - 1]),
      high: toVci3m(expected + errors.at(-rank)!),
      droughtChance,
    };
  }
  return forecasts;
}

export function skillOf(forecasts: Forecast[]): OutlookStep['skill'] {
  const past = forecasts.filter(({ outcome }) => Number.isFinite(outcome));
  const rmseOf = (field: 'vci3m' | 'held'): number =>
    rounded(Math.sqrt(past.reduce((sum, each) => sum + (each[field] - each.outcome) ** 2, 0) / past.length), 3);
  const hits = past.flatMap(({ interval, outcome }) =>
    interval ? [outcome >= interval.low && outcome <= interval.high] : [],
  );
  const coverage = hits.length >= MIN_ERRORS ? rounded(hits.filter(Boolean).length / hits.length, 3) : null;
  return { forecasts: past.length, rmse: rmseOf('vci3m'), persistenceRmse: rmseOf('held'), coverage };
}

/** The outlook from the last row of `history`. */
export function outlookOf(history: History): Outlook {
  const from = history.at(-1)?.date ?? null;
  if (history.length < LAGS || history.slice(-LAGS).some(({ vci }) => vci === null)) {
    return { from, steps: [], reason: `the last ${LAGS} composites must each have a VCI` };
  }
  const steps: OutlookStep[] = [];
  for (const [at, date] of nextDates(history.map((row) => row.date)).entries()) {
    const forecasts = pastForecasts(history, at + 1);
    const newest = forecasts.at(-1);
    if (newest?.origin !== history.length - 1 || !newest.interval) {
      const needed = LAGS + MIN_EXAMPLES + MIN_ERRORS + 2 * (STEPS - 1);
      return {
        from,
        steps: [],
        reason: `the history is too short or broken: it needs a VCI on ${needed} composites, and on all of the last 90 days`,
      };
    }
    const { low, high, droughtChance } = newest.interval;
    steps.push({
      ahead: at + 1,
      date,
      vci3m: rounded(newest.vci3m, 2),
      low: rounded(Math.min(low, newest.vci3m), 2),
      high: rounded(Math.max(high, newest.vci3m), 2),
      droughtChance: rounded(droughtChance, 3),
      skill: skillOf(forecasts),
    });
  }
  return { from, steps, reason: '' };
}
