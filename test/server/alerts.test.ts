import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { verdure } from '../support/cli.js';
import { apiOf } from '../support/service.js';
import { localSetting } from './local.js';
import { startReceiver } from './receiver.js';

const FELLED = '2023-06-10';
const CLEARED = new Landscape({ width: 16, height: 16, seed: 1, clearing: { x: 8, y: 8, radius: 4, date: FELLED } });
const SECRET = `whsec_${btoa('a key for this test alone')}`;

describe('alerts from a service without Kafka', () => {
  it('reach streams, lists, metrics and a webhook that was down across a crash', async () => {
    const { start, eventOf, root, store } = localSetting();
    const tiles = ['east', 'north'];
    for (const tile of tiles) {
      for (const date of datesBetween('terra', '2020-01-01', '2023-05-25')) await eventOf(tile, date, CLEARED);
      await verdure('replay', join(root, tile), '--tile', tile, '--from', '2023-05-25', '--out', store);
    }
    const receiver = await startReceiver();
    receiver.answer = () => 503;
    const settings = { 'webhook.url': receiver.url, 'webhook.secret': SECRET };
    const first = await start(settings);
    const api = apiOf(first);
    const [all, north] = await Promise.all(
      [{}, { tiles: ['north'] }].map((request) => api.stream('StreamAlerts', request)),
    );
    for (const date of datesBetween('terra', FELLED, '2023-08-29')) {
      for (const tile of tiles) await api.call('SubmitComposite', { event: await eventOf(tile, date, CLEARED) });
    }

    const { features } = JSON.parse(readFileSync(join(store, 'north/alerts.geojson'), 'utf8'));
    const { id, geometry, properties } = features.find(({ properties }) => properties.status === 'confirmed');
    const confirmed = { statuses: ['ALERT_STATUS_CONFIRMED'] };
    const { alerts } = await api.call('ListAlerts', { tiles: ['north'], ...confirmed });
    expect(alerts).toMatchObject([{ id, kind: 'ALERT_KIND_LOSS', onset: FELLED, hectares: properties.hectares }]);
    expect(JSON.parse(alerts[0].geometry)).toEqual(geometry);
    const page = await api.call('ListAlerts', { ...confirmed, pageSize: 1 });
    const rest = await api.call('ListAlerts', { ...confirmed, pageSize: 1, pageToken: page.nextPageToken });
    expect([page.alerts[0].tile, rest.alerts, rest.nextPageToken]).toEqual(['east', alerts, '']);
    expect((await api.call('ListAlerts', { statuses: ['ALERT_STATUS_ENDED'] })).alerts).toEqual([]);

    const changes = all.received.map(({ changed }) => changed);
    expect(north.received.map(({ changed }) => changed)).toEqual(changes.filter(({ alert }) => alert.tile === 'north'));
    const statuses = changes.filter(({ alert }) => alert.id === id).map(({ alert }) => alert.status);
    expect([...new Set(statuses)]).toEqual(['ALERT_STATUS_PROVISIONAL', 'ALERT_STATUS_CONFIRMED']);
    const area = 'verdure_tile_alert_area_hectares{tile="north",kind="loss",status="confirmed"}';
    const low = 'verdure_tile_anomalously_low_ratio{tile="north"}';
    const before = await first.metrics();
    expect(before[area]).toBe(properties.hectares);
    expect(before[low]).toBeCloseTo(properties.pixels / 256, 1);
    await first.until('a retry', () => receiver.calls > 1);
    expect((await first.kill()).stderr).not.toContain('private-path');

    // The receiver comes back, and refuses the first message permanently.
    const verdicts = [422, 500];
    receiver.answer = () => verdicts.shift() ?? 204;
    const second = await start(settings);
    await second.until('the webhook', () => receiver.taken.length === changes.length - 1);
    expect(changes.slice(1)).toMatchObject(receiver.taken.map(({ change }) => change));
    for (const { body, headers, change } of receiver.taken)
      expect(new Webhook(SECRET).verify(body, headers)).toEqual(change);
    await second.until('the survey', async () => area in (await second.metrics()));
    expect(await second.metrics()).toMatchObject({
      [area]: before[area],
      [low]: before[low],
      'verdure_webhook_messages_total{outcome="refused"}': 1,
    });
  });
});
