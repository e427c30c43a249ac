import { describe, expect, it } from 'vitest';
import { AlertChangedSchema } from '../../src/generated/verdure/v1/events_pb.js';
import { decode, encode } from '../../src/ingest/events/encoding.js';
import { toGeoJson } from '../../src/monitoring/alert.js';
import { announcedFilter } from '../../src/server/alerts/filters.js';
import { toAlertChanged } from '../../src/server/messages.js';
import { describeAlert } from '../../src/sinks/described-alerts.js';
import { encodeJson } from '../../src/store/json.js';
import { keysOf } from '../../src/store/keys.js';
import { ZoneLocator } from '../../src/zones/locator.js';
import { toZones } from '../../src/zones/names.js';
import { emptyStore } from '../support/tiles.js';
import { square } from '../vector/support.js';

const BROKER_LIMIT = 1_000_000;

/** A round alert of radius 1 about the origin. */
function roundAlert(corners) {
  const angles = Array.from({ length: corners + 1 }, (_, at) => (2 * Math.PI * (at % corners)) / corners);
  const geometry = { type: 'Polygon', coordinates: [angles.map((angle) => [Math.cos(angle), Math.sin(angle)])] };
  return { id: 'a-loss-20230610-0-0', tile: 'a', kind: 'loss', status: 'confirmed', hectares: 9, geometry };
}

const messageOf = (alert, locator = undefined) =>
  toAlertChanged({ id: `${alert.id}/1`, reason: 'status' }, describeAlert(alert, null, locator));

describe("an alert's message", () => {
  it('fits a broker and can be read back whatever its zones are called, and is found by a zone that it omits', async () => {
    const names = Array.from({ length: 600 }, (_, at) => `${at}\ud800${'\u0001'.repeat(490)}`);
    const locator = new ZoneLocator(toZones(names.map((name) => ({ name, polygons: [[square(0, 0, 0.1)]] }))));
    const bytes = encode(AlertChangedSchema, messageOf(roundAlert(8), locator), 'json');
    expect(bytes.length).toBeLessThan(BROKER_LIMIT - 600_000);
    const read = decode(AlertChangedSchema, bytes);
    const { id } = locator.zones.at(-1);
    expect(read.alert.zones[0].id).toBe(locator.zones[0].id);
    expect(read.alert.zones.map((zone) => zone.id)).not.toContain(id);
    expect(await announcedFilter({ zones: [id] }, emptyStore(), locator)(read)).toBe(true);
  });

  it('is filtered by the polygon in the store when it is too large to carry it', async () => {
    const [store, alert] = [emptyStore(), roundAlert(20_000)];
    await store.put(keysOf('a').alerts, encodeJson(toGeoJson([alert])));
    const message = messageOf(alert);
    expect(message.alert.geometry).toBe('');
    expect(await announcedFilter({ box: [0.5, 0.5, 2, 2] }, store)(message)).toBe(true);
    expect(await announcedFilter({ box: [0.8, 0.8, 2, 2] }, store)(message)).toBe(false);
  });
});
