import type { AlertStatus } from '../../monitoring/alert.js';
import { passesFilter, type AlertFilter } from '../../sinks/alert-filter.js';
import { wasOpenOn, type MappedAlert } from '../contract.js';
import type { Outline } from './draw.js';
import type { View } from './view.js';

export const STATUS_ORDER: AlertStatus[] = ['confirmed', 'provisional', 'ended', 'withdrawn'];

const COMPARISONS: Record<View['order'], (a: MappedAlert, b: MappedAlert) => number> = {
  largest: (a, b) => b.pixels - a.pixels,
  newest: (a, b) => Number(b.onset > a.onset) - Number(b.onset < a.onset) || b.pixels - a.pixels,
  strongest: (a, b) => Math.abs(b.magnitude) - Math.abs(a.magnitude),
};

/** The alerts that pass the view's filters, confirmed ones first. */
export function chooseAlerts(
  alerts: readonly MappedAlert[],
  { status, kind, scope, within, review, hectares, search, order }: View,
): MappedAlert[] {
  const text = search.trim().toLowerCase();
  const rank = (alert: MappedAlert): number => STATUS_ORDER.indexOf(alert.status);
  const filter: AlertFilter = {
    statuses: status && [status],
    kinds: kind && [kind],
    reviews: review && [review],
    zones: within ? [within] : [],
    minHectares: hectares,
  };
  return alerts
    .filter((alert) => passesFilter(alert, filter) && (!scope || alert.scope === scope))
    .filter(({ id, onset, confirmedOn, review }) =>
      [id, onset, confirmedOn, review?.note].join(' ').toLowerCase().includes(text),
    )
    .sort((a, b) => rank(a) - rank(b) || COMPARISONS[order](a, b));
}

/** The alerts that were open on the view's date, each with the status it had then, and the chosen one on any date. */
export function outlinesOf(alerts: readonly MappedAlert[], { date, outlines, alert: id }: View): Outline[] {
  if (!outlines) return [];
  return alerts
    .filter((alert) => alert.id === id || wasOpenOn(alert, date))
    .map((alert) => ({ alert, confirmed: !!alert.confirmedOn && alert.confirmedOn <= date, chosen: alert.id === id }));
}
