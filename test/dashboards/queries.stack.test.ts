import { beforeEach, expect, it } from 'vitest';
import { METRICS } from '../../src/server/metrics/table.js';
import { readAlerts } from '../../src/sinks/published.js';
import { backfill, liveDates, newGroup } from '../server/scenario.js';
import { until } from '../stack/process.js';
import { needStack } from '../stack/use.js';
import { needProgram } from '../support/environment.js';
import { choicesIn, emptyPanels, filledIn, panelsOf, readDashboard } from './panels.js';
import { startPrometheus } from './prometheus.js';

const TOKEN = 'a-token-for-this-test';
const TILES = ['north', 'south'];
const DASHBOARDS = ['operations', 'vegetation'].map(readDashboard);
const PANELS = DASHBOARDS.flatMap(panelsOf);

/** These instances have no catalogue and no zones, so a series of those must only be a metric that the service knows. */
const isOfUnusedPart = (query) => /verdure_(catalog_\w+|zone_class)/.exec(query)?.[1] in METRICS;

beforeEach(needStack);

it('has data for every panel, variable and rule when Prometheus scrapes two instances, and counts nothing twice', async (context) => {
  needProgram(context, 'prometheus');
  const group = await newGroup({ token: TOKEN, 'tiles.south.method': 'swtsa' });
  const { events } = await backfill(group, TILES, liveDates(8));
  const instances = [group.spawn(), group.spawn()];
  for (const instance of instances) await instance.ready();
  const prometheus = await startPrometheus(
    instances.map((instance) => new URL(instance.addresses().http).host),
    TOKEN,
  );
  const start = Date.now() / 1000;
  const seen = (query, value) =>
    until(`${query} to be ${value}`, async () => (await prometheus.now(query))[0] === value);
  // A rate needs a scrape before the events, and one after.
  await seen(
    'count(verdure_consumer_lag_events) == bool 3 and on () count(count by (instance) (verdure_consumer_lag_events)) == 2',
    1,
  );
  await group.send(events.slice(0, 2));
  await seen('sum(verdure_events_total)', 2);
  await group.send([...events.slice(2), 'not an event']);
  await seen('sum(verdure_events_total)', events.length + 1);
  await seen('sum(verdure_consumer_lag_events)', 0);

  expect(await emptyPanels(prometheus, PANELS, start, isOfUnusedPart)).toEqual([]);

  const choices = { job: ['verdure'], tile: TILES };
  for (const dashboard of DASHBOARDS) expect(await choicesIn(prometheus, dashboard)).toEqual(choices);

  const shown = async (title, tile = undefined) =>
    (await prometheus.now(filledIn(PANELS.find((panel) => panel.title === title).targets[0].expr, tile)))[0];
  const lossesIn = async (tile) =>
    (await readAlerts(group.store, tile)).filter(({ kind, status }) => kind === 'loss' && status === 'confirmed');
  const [north, south] = await Promise.all(TILES.map(lossesIn));
  expect(Math.min(north.length, south.length)).toBeGreaterThan(0);
  expect(await prometheus.now('count(verdure_tile_alerts{tile="north", kind="loss", status="confirmed"})')).toEqual([
    2,
  ]);
  expect(await shown('Confirmed losses')).toBe(north.length + south.length);
  expect(await shown('Area of confirmed loss', 'north')).toBeCloseTo(
    north.reduce((sum, { hectares }) => sum + hectares, 0),
  );
  expect(await Promise.all(['Instances ready', 'Tiles', 'Lag', 'Dead letters'].map((title) => shown(title)))).toEqual([
    2, 2, 0, 1,
  ]);

  const rules = async () => (await prometheus.ask('rules')).groups.flatMap((each) => each.rules);
  const raised = async () => (await rules()).filter(({ state }) => state !== 'inactive').map(({ name }) => name);
  await until('the dead letter to raise its alert', async () => (await raised()).includes('VerdureDeadLetters'));
  expect(await raised()).toEqual(expect.arrayContaining(['VerdureTileStale', 'VerdureLossConfirmed']));
  expect(await raised()).not.toContain('VerdureDown');
  for (const { name, health, query } of await rules()) {
    expect(health, name).toBe('ok');
    for (const series of query.match(/\b(verdure_\w+|process_\w+|up\b)({[^}]*})?/g)) {
      if (!isOfUnusedPart(series)) expect(await prometheus.now(series), `${name}: ${series}`).not.toEqual([]);
    }
  }
});
