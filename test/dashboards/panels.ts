// Runs a dashboard's queries on Prometheus, as Grafana would.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../support/environment.js';

export const readDashboard = (name) =>
  JSON.parse(readFileSync(join(ROOT, `deploy/grafana/dashboards/${name}.json`), 'utf8'));

export const panelsOf = ({ panels }) => panels.filter(({ type }) => type !== 'row');

/** A query as Grafana sends it. `chosen` is the tile or the zone's id. */
export const filledIn = (query, chosen = '.+') =>
  query
    .replaceAll('$job', 'verdure')
    .replace(/\$(tile|zone_id)/g, chosen)
    .replace(/\$__(rate_interval|range)/g, '10m');

/** The queries that give nothing since `start`, or no finite number. Also checks that each legend's labels exist. */
export async function emptyPanels(prometheus, panels, start, mayBeEmpty = (query) => !query) {
  const empty = [];
  for (const { title, targets } of panels) {
    for (const { expr, instant, legendFormat } of targets) {
      const query = filledIn(expr);
      const range = { query, start, end: Date.now() / 1000 + 1, step: 1 };
      const { result } = await (instant ? prometheus.ask('query', { query }) : prometheus.ask('query_range', range));
      const numbers = result.flatMap(({ value, values = [value] }) => values.map(([, number]) => Number(number)));
      if ((numbers.length === 0 && !mayBeEmpty(query)) || !numbers.every(Number.isFinite))
        empty.push(`${title}: ${query}`);
      for (const [, label] of legendFormat.matchAll(/{{(\w+)}}/g)) {
        for (const { metric } of result) expect(metric, title).toHaveProperty(label);
      }
    }
  }
  return empty;
}

/** What each of a dashboard's variables offers, the data source aside. */
export async function choicesIn(prometheus, { templating }) {
  const choices = {};
  for (const { name, query } of templating.list.slice(1)) {
    const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(filledIn(query));
    choices[name] = await prometheus.ask(`label/${label}/values`, { 'match[]': series });
  }
  return choices;
}
