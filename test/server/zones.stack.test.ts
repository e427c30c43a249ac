import { beforeEach, expect, it } from 'vitest';
import { choicesIn, emptyPanels, filledIn, panelsOf, readDashboard } from '../dashboards/panels.js';
import { startPrometheus } from '../dashboards/prometheus.js';
import { until } from '../stack/process.js';
import { needStack } from '../stack/use.js';
import { verdure } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { apiOf } from '../support/service.js';
import { TILE } from '../support/tiles.js';
import { startReceiver } from './receiver.js';
import { newGroup } from './scenario.js';
import { FELLED, felledStatus, isAllSent, LIVE, zonedSetting } from './zoned.js';

const TOKEN = 'a-token-for-this-test';
const DASHBOARD = readDashboard('zones');

beforeEach(needStack);

it('brings changes of class and of the store through Kafka, and the zones to every panel of their dashboard', async (context) => {
  needProgram(context, 'prometheus');
  const { store, root, liveEvent, zoneSettings } = await zonedSetting();
  const [old, down, fund] = await Promise.all([0, 1, 2].map(startReceiver));
  down.answer = () => 503;
  const group = await newGroup({ token: TOKEN, ...zoneSettings });
  const webhooks = { 'webhook.url': old.url, 'webhooks.down.url': down.url, 'webhooks.fund.url': fund.url };
  const spawn = () => group.spawn(undefined, { store, roots: root, ...webhooks, 'webhooks.fund.events': 'classes' });
  const first = spawn();
  await first.ready();
  const api = apiOf(first, { token: TOKEN });
  await first.until('the first figures', () => felledStatus(api));
  const [classes, changes] = await Promise.all(
    ['StreamClassChanges', 'StreamTileChanges'].map((name) => api.stream(name)),
  );
  const events = [];
  for (const date of LIVE) events.push(await liveEvent(date));
  await group.send(events);
  const felled = () => felledStatus(api);
  await first.until('the last figures', async () => (await felled()).latest.date === LIVE.at(-1));
  const isExtreme = ({ changed }) => changed.zone.name === FELLED && changed.toClass === 'DROUGHT_CLASS_EXTREME';
  await first.until(
    'the drought',
    () => classes.received.some(isExtreme) && fund.taken.length > 0 && old.taken.length > 0,
  );
  await first.until('the changes of class', () => isAllSent(store));
  await group.drained(first);

  // The second instance must send nothing again, and must not make the dashboard count a zone twice.
  const second = spawn();
  await second.ready();
  const prometheus = await startPrometheus(
    [first, second].map((each) => new URL(each.addresses().http).host),
    TOKEN,
  );
  const start = Date.now() / 1000;
  await until(
    'both instances to be scraped twice',
    async () => (await prometheus.now('count(count_over_time(verdure_zones{class="none"}[1m]) > 1)'))[0] === 2,
  );
  const panels = panelsOf(DASHBOARD);
  expect(await emptyPanels(prometheus, panels, start)).toEqual([]);
  const { zones } = await api.call('ListZones');
  const withFigures = zones.filter(({ latest }) => latest);
  expect(await choicesIn(prometheus, DASHBOARD)).toEqual({
    job: ['verdure'],
    zone_id: withFigures.map(({ zone }) => zone.id),
  });
  const shown = async (title, zone = undefined) => {
    const query = filledIn(panels.find((panel) => panel.title === title).targets[0].expr, zone);
    return (await prometheus.ask('query', { query })).result.map(({ metric, value }) => [
      metric.zone,
      Number(value[1]),
    ]);
  };
  const extreme = withFigures.filter(({ latest }) => latest.droughtClass === 'DROUGHT_CLASS_EXTREME');
  expect(await shown('Zones in extreme drought')).toEqual([[undefined, extreme.length]]);
  expect(await shown('Zones without a class')).toEqual([[undefined, 1]]);
  const { zone, latest } = await felled();
  expect(await shown('Driest zones', zone.id)).toEqual([[FELLED, latest.vci3m]]);
  expect((await shown('Driest zones')).map(([, vci3m]) => vci3m)).toEqual(
    withFigures.map((each) => each.latest.vci3m).sort((a, b) => a - b),
  );
  await until('the rule', async () =>
    (await prometheus.ask('alerts')).alerts.some(
      ({ labels }) => labels.alertname === 'VerdureZoneDrought' && labels.zone === FELLED,
    ),
  );

  await second.until(
    'its first round',
    async () => (await second.metrics())['verdure_zone_rounds_total{outcome="done"}'] > 0,
  );
  const sent = (await group.read('zones')).map(({ key, payload }) => ({ key, ...JSON.parse(payload) }));
  const ids = sent.map(({ id }) => id).sort();
  expect(ids).toEqual([...new Set(ids)]);
  expect(sent.map(({ key }) => key)).toEqual(sent.map((change) => change.zone.id));
  // A rebalance may repeat a delivery.
  const idsOf = ({ taken }) => [...new Set(taken.map(({ change }) => change.id))].sort();
  await first.until(
    'the stream and the webhook',
    () => classes.received.length >= ids.length && idsOf(fund).length >= ids.length,
  );
  expect(classes.received.map(({ changed }) => changed.id).sort()).toEqual(ids);
  expect(idsOf(fund)).toEqual(ids);
  expect(old.taken.filter(({ change }) => !change.alert)).toEqual([]);
  expect(old.taken.flatMap(({ change }) => change.alert.zones.map(({ name }) => name))).toContain(FELLED);
  expect([down.calls > 0, down.taken]).toEqual([true, []]);

  await verdure('store', 'retract', store, '--date', LIVE.at(-1));
  await first.until(
    'the retraction',
    async () => changes.received.length > 0 && (await felled()).latest.date === LIVE.at(-2),
  );
  const retracted = { tile: TILE, kind: 'TILE_CHANGE_KIND_RETRACTED', removedDates: [LIVE.at(-1)] };
  expect(changes.received[0].changed).toMatchObject(retracted);
  expect((await group.messages('changes'))[0]).toMatchObject(retracted);
});
