import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { Landscape } from '../../src/simulation/landscape.js';
import { reviewsKey } from '../../src/sinks/reviews.js';
import { FolderStore } from '../../src/store/folder.js';
import { run, verdure } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { apiOf, spawnService } from '../support/service.js';
import { TILE } from '../support/tiles.js';
import { startReceiver } from './receiver.js';
import { boxAt, FELLED, felledStatus, isAllSent, LAND, LIVE, QUIET, zonedSetting } from './zoned.js';

const TOKEN = 'a-token-for-this-test';
const SECRET = `whsec_${btoa('a key for this test alone')}`;

const CSV_AS_JSON =
  'import csv, json, sys; print(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding="utf-8-sig")))))';
const readCsv = async (path) => JSON.parse(await run('python3', ['-c', CSV_AS_JSON, path]));
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/** A message's fields as the cells of a CSV's `columns`. */
const cellsOf = (fields, columns) => columns.map((column) => String(fields[camelCase(column)] ?? ''));
const asCsv = (figures) => ({
  ...figures,
  class: figures.droughtClass
    .replace(/^DROUGHT_CLASS_(UNSPECIFIED)?/, '')
    .replace('_', ' ')
    .toLowerCase(),
  baseline: figures.baseline.join('-'),
});

/** Submits each date, and waits until the zones have the newest. */
async function submitAll(service, api, liveEvent, dates) {
  await service.until('the first figures', () => felledStatus(api));
  for (const date of dates) await api.call('SubmitComposite', { event: await liveEvent(date) });
  await service.until('the figures', async () => (await felledStatus(api)).latest.date === dates.toSorted().at(-1));
}

describe('a service with zones', () => {
  it('has the figures and outlook of verdure zones after late, revised and retracted composites', async (context) => {
    needProgram(context, 'python3');
    const { start, liveEvent, store, home, file } = await zonedSetting();
    const args = ['--zones', file, '--baseline', '2017-2022'];
    const service = await start({ cacheMegabytes: 0, 'limits.metricZones': 2 }, { args });
    const api = apiOf(service);
    await submitAll(service, api, liveEvent, [LIVE[0], LIVE[2], LIVE[3], LIVE[1]]);
    const revised = await liveEvent(LIVE[0], new Landscape({ ...LAND, seed: 9 }));
    const { result } = await api.call('SubmitComposite', { event: { ...revised, stamp: '2030001000000' } });
    expect(result).toBe('SUBMIT_RESULT_UPDATED');
    await verdure('store', 'retract', store, '--date', LIVE[3]);
    const dateOf = async () => (await felledStatus(api)).latest.date;
    await service.until('the retraction', async () => (await dateOf()) === LIVE[2]);

    // Without what the service has cached, the command works everything out from the images.
    const page = await api.call('ListZones', { pageSize: 3 });
    const rest = await api.call('ListZones', { pageToken: page.nextPageToken });
    const zones = [...page.zones, ...rest.zones];
    const answers = await Promise.all(zones.map(({ zone }) => api.call('GetZone', { zone: zone.id })));
    const felled = answers.find(({ status }) => status.zone.name === FELLED);
    const { id } = felled.status.zone;
    const vci3m = `verdure_zone_vci3m{zone_id="${id}",zone="${FELLED.replace(/["\\]/g, '\\$&')}"}`;
    await service.until('the metrics', async () => (await service.metrics())[vci3m] === felled.status.latest.vci3m);
    const metrics = Object.entries(await service.metrics());
    const { figures: some } = await api.call('GetZone', { zone: FELLED, fromDate: LIVE[0], toDate: LIVE[1] });
    expect(some).toEqual(felled.figures.slice(-3, -1));
    const unclassed = await api.call('ListZones', { classes: ['DROUGHT_CLASS_UNSPECIFIED'] });
    await expect(api.call('GetZone', { zone: 'Atlantis' })).rejects.toMatchObject({ code: status.NOT_FOUND });
    expect((await service.stop()).status).toBe(0);
    const folder = new FolderStore(store);
    await folder.delete(await folder.list('.state/zones/'));
    const [out, outlook] = ['zones.csv', 'outlook.csv'].map((name) => join(home, name));
    await verdure('zones', store, ...args, '--out', out, '--outlook', outlook, '--workers', 1);
    const [rows, steps] = [await readCsv(out), await readCsv(outlook)];

    expect(zones.map(({ zone }) => zone.label).sort()).toEqual(['Abroad', QUIET, FELLED, 'Zone 3']);
    expect(unclassed.zones).toMatchObject([{ zone: { name: 'Abroad' }, latest: null }]);
    const columns = Object.keys(rows[0]).filter((name) => !name.startsWith('zone'));
    for (const { status, figures } of answers.filter(({ status }) => status.latest)) {
      const expected = rows.filter(({ zone_id }) => zone_id === status.zone.id);
      expect(expected.length).toBeGreaterThan(130);
      expect(figures.map((row) => cellsOf(asCsv(row), columns))).toEqual(
        expected.map((row) => columns.map((name) => row[name])),
      );
    }
    const ahead = ['ahead', 'date', 'vci3m', 'low', 'high', 'drought_chance'];
    expect(felled.outlook.steps).toHaveLength(3);
    expect(felled.outlook.steps.map((step) => [...cellsOf(step, ahead), String(step.skill.rmse)])).toEqual(
      steps.filter(({ zone_id }) => zone_id === id).map((step) => [...ahead, 'past_rmse'].map((name) => step[name])),
    );

    const named = (metric) => metrics.filter(([series]) => series.startsWith(`${metric}{`));
    expect(named('verdure_zone_vci3m').map(([series]) => series)).toEqual([
      vci3m,
      expect.stringMatching(/,zone="Quiet é{73}…"}$/),
    ]);
    expect(named('verdure_zones').reduce((sum, [, count]) => sum + count, 0)).toBe(4);
  });

  it('tells each receiver and stream what it asked for, once, and keeps reviews across a restart', async () => {
    const { start, liveEvent, zoneSettings, home, store } = await zonedSetting();
    const [old, down, ranger, far] = await Promise.all([0, 1, 2, 3].map(startReceiver));
    down.answer = () => 503;
    const config = join(home, 'verdure.json');
    const webhooks = {
      down: { url: down.url },
      ranger: { url: ranger.url, secret: SECRET, zones: [FELLED], statuses: ['confirmed'], minHectares: 50 },
      far: { url: far.url, bbox: boxAt(50, 50) },
    };
    writeFileSync(config, JSON.stringify({ webhook: { url: old.url }, webhooks }));
    const restart = () => start({ ...zoneSettings, token: TOKEN }, { args: ['--config', config] });
    const first = await restart();
    const api = apiOf(first, { token: TOKEN });
    const [alerts, inBox, gains] = await Promise.all(
      [{}, { bbox: boxAt(5.5, 5.5) }, { kinds: ['ALERT_KIND_GAIN'], zones: [FELLED] }].map((filter) =>
        api.stream('StreamAlerts', { filter }),
      ),
    );
    const [classes, ofFelled] = await Promise.all(
      [{}, { bbox: boxAt(5, 5), zones: [FELLED, QUIET] }].map((request) => api.stream('StreamClassChanges', request)),
    );
    await submitAll(first, api, liveEvent, LIVE);
    await first.until('the changes of class', () => isAllSent(store));

    const list = async (filter, client = api) => (await client.call('ListAlerts', { filter })).alerts;
    const [clearing, ...others] = await list({ zones: [FELLED], statuses: ['ALERT_STATUS_CONFIRMED'] });
    const { id, hectares } = clearing;
    expect([others, clearing.review, clearing.zones.map(({ label }) => label)]).toEqual([[], null, [FELLED, 'Zone 3']]);
    const passes = async (filter) => (await list(filter)).some((alert) => alert.id === id);
    for (const [yes, no] of [
      [{ zones: [clearing.zones[0].id] }, { zones: [QUIET] }],
      [{ bbox: boxAt(5.5, 5.5) }, { bbox: boxAt(14, 14) }],
      [{ kinds: ['ALERT_KIND_LOSS'] }, { kinds: ['ALERT_KIND_GAIN'] }],
      [{ statuses: ['ALERT_STATUS_CONFIRMED'] }, { statuses: ['ALERT_STATUS_ENDED'] }],
      [{ minHectares: hectares }, { minHectares: hectares + 1 }],
      [{ maxHectares: hectares }, { maxHectares: hectares - 1 }],
      [{ reviews: ['VERDICT_UNREVIEWED'] }, { reviews: ['VERDICT_DISMISSED'] }],
    ]) {
      expect([await passes(yes), await passes(no)], JSON.stringify(yes)).toEqual([true, false]);
    }
    const invalid = { code: status.INVALID_ARGUMENT };
    for (const filter of [{ zones: ['Atlantis'] }, { bbox: [1, 2, 3] }, { minHectares: -1 }, { kinds: [0] }]) {
      await expect(list(filter)).rejects.toMatchObject(invalid);
      await expect(api.stream('StreamAlerts', { filter })).rejects.toMatchObject(invalid);
    }

    const review = { id, verdict: 'VERDICT_ACKNOWLEDGED', note: 'Seen <on> site, "é"' };
    await expect(apiOf(first).call('ReviewAlert', review)).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    await expect(api.call('ReviewAlert', { id })).rejects.toMatchObject(invalid);
    await expect(api.call('ReviewAlert', { ...review, note: 'n'.repeat(1001) })).rejects.toMatchObject(invalid);
    await expect(api.call('ReviewAlert', { ...review, id: '../x' })).rejects.toMatchObject({ code: status.NOT_FOUND });
    const reviewed = (await api.call('ReviewAlert', review)).alert;
    expect(reviewed).toMatchObject({ zones: clearing.zones, review: { verdict: review.verdict, note: review.note } });

    const announced = async () => (await felledStatus(api)).announcedClass;
    const changesIn = ({ received }) => received.map(({ changed }) => changed);
    const idsOf = (receiver) => receiver.taken.map(({ change }) => change.id).sort();
    await first.until('the last class', async () => changesIn(ofFelled).at(-1)?.toClass === (await announced()));
    expect(await announced()).toBe('DROUGHT_CLASS_EXTREME');
    const forRanger = [
      ...changesIn(ofFelled),
      ...changesIn(alerts).filter(({ alert }) => alert.id === id && alert.status === 'ALERT_STATUS_CONFIRMED'),
    ];
    await first.until(
      'the receivers that are up',
      () => ranger.taken.length >= forRanger.length && old.taken.length >= alerts.received.length,
    );
    const outboxes = async () =>
      (await new FolderStore(store).list('.state/')).filter((key) => /outbox(\/|es\/ranger)/.test(key));
    await first.until('their outboxes to empty', async () => (await outboxes()).length === 0);
    expect((await first.stop()).status).toBe(0);
    expect(changesIn(ofFelled)).toEqual(changesIn(classes).filter(({ zone }) => zone.name === FELLED));
    expect(changesIn(inBox)).toEqual(expect.arrayContaining(changesIn(alerts).filter(({ alert }) => alert.id === id)));
    expect([gains.received, down.taken]).toEqual([[], []]);

    down.answer = () => 204;
    const second = await restart();
    const all = [...changesIn(alerts), ...changesIn(classes)].map((change) => change.id).sort();
    const isDone = async () => (await second.metrics())['verdure_zone_rounds_total{outcome="done"}'] > 0;
    await second.until('the receiver that was down', async () => down.taken.length >= all.length && (await isDone()));
    expect((await second.metrics())['verdure_class_changes_total{class="extreme"}']).toBe(0);
    expect(idsOf(down)).toEqual(all);
    expect(idsOf(old)).toEqual(
      changesIn(alerts)
        .map((change) => change.id)
        .sort(),
    );
    expect(idsOf(ranger)).toEqual(forRanger.map((change) => change.id).sort());
    expect(far.calls).toBe(0);
    for (const { body, headers, change } of ranger.taken) {
      expect(new Webhook(SECRET).verify(body, headers)).toEqual(change);
      expect(headers['verdure-message']).toBe(`verdure.v1.${change.alert ? 'AlertChanged' : 'ZoneClassChanged'}`);
    }

    const again = apiOf(second, { token: TOKEN });
    expect(await list({ reviews: [review.verdict] }, again)).toEqual([reviewed]);
    expect((await again.call('ReviewAlert', { id, verdict: 'VERDICT_UNREVIEWED' })).alert.review).toBeNull();
    expect(await list({ reviews: [review.verdict] }, again)).toEqual([]);
    await new FolderStore(store).put(reviewsKey(TILE), Buffer.from('{'));
    await expect(list({}, again)).rejects.toMatchObject({ code: status.DATA_LOSS });
  });

  it('does not start with a webhook for a zone that it lacks', async () => {
    const { settings, zoneSettings } = await zonedSetting();
    const webhook = { 'webhooks.a.url': (await startReceiver()).url, 'webhooks.a.zones': 'Atlantis' };
    const { status, stderr } = await spawnService({ ...settings, ...zoneSettings, ...webhook }).ended;
    expect([status > 0, stderr]).toEqual([true, expect.stringContaining('webhooks.a: There is no zone "Atlantis"')]);
  });
});
