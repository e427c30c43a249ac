// Shared by the service tests: simulated tiles with a clearing, a consumer group for their events, and checks of the
// result.
import { basename, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { KafkaClient } from '../../src/kafka/client.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { listTiles, readAlerts, readManifest } from '../../src/sinks/published.js';
import { FolderStore } from '../../src/store/folder.js';
import { S3Store } from '../../src/store/s3.js';
import { concurrently } from '../../src/util/concurrently.js';
import { kcat, readTopic, stack, uniqueName, uniquePrefix } from '../stack/use.js';
import { verdure } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { setFlags, spawnService } from '../support/service.js';
import { snapshot } from '../support/tiles.js';

export const LIVE_FROM = '2023-05-09';
const HISTORY = datesBetween('terra', '2020-01-01', '2023-04-23');
export const liveDates = (count) => datesBetween('terra', LIVE_FROM, '2025-12-31').slice(0, count);

export const landscapeOf = (seed) =>
  new Landscape({ width: 16, height: 16, seed, clearing: { x: 8, y: 8, radius: 4, date: '2023-06-10' } });

export const copyInto = async (store, folder) =>
  concurrently(await new FolderStore(folder).list(''), 8, (key) => store.put(key, { file: join(folder, key) }));

/** A store in S3, an inbox beside it, and topics of their own. */
export async function newGroup({ broker = stack.broker, ...more } = {}) {
  const [name, prefix] = [uniqueName(), uniquePrefix()];
  const topics = Object.fromEntries(
    ['composites', 'tiles', 'alerts', 'changes', 'zones', 'deadLetters'].map((use) => [use, `${name}.${use}`]),
  );
  const settings = {
    store: `${prefix}/tiles`,
    roots: `${prefix}/inbox`,
    'kafka.brokers': broker,
    'kafka.group': name,
    'kafka.partitions': 3,
    'kafka.encoding': 'json',
    ...Object.fromEntries(Object.entries(topics).map(([use, topic]) => [`kafka.topics.${use}`, topic])),
    ...more,
  };
  const client = new KafkaClient({ brokers: [broker], sessionSeconds: 30 });
  onTestFinished(() => client.close());
  await client.ensureTopics([{ name: topics.composites, partitions: settings['kafka.partitions'] }]);
  const inbox = new S3Store(settings.roots);

  const group = {
    name,
    client,
    topics,
    inbox,
    flags: setFlags(settings),
    store: new S3Store(settings.store),
    /** Starts an instance. With `proxy`, it reaches S3 through that. */
    spawn: (proxy = undefined, own = {}) =>
      spawnService({ ...settings, ...own }, { env: proxy ? { AWS_ENDPOINT_URL_S3: proxy.endpoint } : {} }),
    /** Uploads local files, and returns the event that names them. */
    async eventOf(tile, paths, fields = {}) {
      const folder = `${tile}/${fields.version ?? 'first'}`;
      for (const file of paths) await inbox.put(`${folder}/${basename(file)}`, { file });
      return { tile, files: paths.map((path) => `${inbox.location}/${folder}/${basename(path)}`) };
    },
    /** Sends events, or any text, as JSON lines through kcat. */
    send(events, ...flags) {
      const lines = events.map((event) =>
        typeof event === 'string' ? event : `${event.tile}\t${JSON.stringify(event)}`,
      );
      return kcat(
        ['-P', '-t', topics.composites, '-K', '\t', '-X', 'partitioner=murmur2', ...flags],
        lines.join('\n'),
        broker,
      );
    },
    async lag() {
      const { end, next } = await client.offsets(topics.composites, name);
      return [...end].reduce((sum, [partition, offset]) => sum + offset - next.get(partition), 0);
    },
    drained: (instance) => instance.until('the last commit', async () => (await group.lag().catch(() => 1)) === 0),
    read: (use) => readTopic(topics[use], broker),
    messages: async (use) => (await group.read(use)).map(({ payload }) => JSON.parse(payload)),
  };
  return group;
}

/** Gives a group's store the history of some tiles, and returns their live events, not yet sent, in date order. */
export async function backfill(group, tiles, dates) {
  const [expected, inputs] = [temporaryFolder(), temporaryFolder()];
  const events = [];
  for (const [at, tile] of tiles.entries()) {
    const [folder, landscape] = [join(inputs, tile), landscapeOf(at + 1)];
    for (const date of HISTORY) await writeSimulatedScene(folder, landscape, date);
    await verdure('replay', folder, '--tile', tile, '--from', LIVE_FROM, '--out', expected, '--workers', 1);
    for (const [step, date] of dates.entries()) {
      const event = await group.eventOf(tile, await writeSimulatedScene(join(inputs, 'live', tile), landscape, date));
      events[step * tiles.length + at] = event;
    }
  }
  await copyInto(group.store, expected);
  const replay = (tile, folder = join(inputs, 'live', tile)) =>
    verdure('replay', folder, '--tile', tile, '--out', expected, '--workers', 1);
  return {
    events,
    replay,
    expected: new FolderStore(expected),
    /** The store that an undisturbed replay of the same files gives. */
    async replayed() {
      for (const tile of tiles) await replay(tile);
      return this.expected;
    },
  };
}

async function revisionsIn(store) {
  const ids = [];
  for (const tile of await listTiles(store)) {
    for (const { date, published } of (await readManifest(store, tile)).composites) {
      for (let revision = 1; revision <= (published?.revision ?? 0); revision++)
        ids.push(`${tile}/${date}/${revision}`);
    }
  }
  return ids.sort();
}

/** The store holds the same bytes under the same keys as `expected`, private state included, so nothing is left over. */
export async function expectSameStore(store, expected) {
  const held = await snapshot(store);
  delete held['.state/probe'];
  expect(held).toEqual(await snapshot(expected));
}

/**
 * Checks the store as `expectSameStore` does. Also checks that each revision and each alert's last status was
 * announced, each offset was committed, and only `deadLetters` events were rejected.
 */
export async function expectAccountedFor(group, expected, { deadLetters = 0, earlier = [] } = {}) {
  await expectSameStore(group.store, expected);
  expect(await group.lag()).toBe(0);
  const announced = new Set((await group.messages('tiles')).map(({ id }) => id));
  expect([...announced, ...earlier].sort()).toEqual(await revisionsIn(expected));
  expect(announced.size).toBeGreaterThan(0);
  const changes = new Map((await group.messages('alerts')).map((change) => [change.id, change.alert]));
  const statuses = new Map([...changes.values()].map(({ id, status }) => [id, status]));
  for (const tile of earlier.length > 0 ? [] : await listTiles(expected)) {
    for (const { id, status } of await readAlerts(expected, tile)) {
      expect(statuses.get(id), id).toBe(`ALERT_STATUS_${status.toUpperCase()}`);
    }
  }
  const letters = await group.read('deadLetters');
  expect(new Set(letters.map(({ headers }) => headers['verdure-source'])).size).toBe(deadLetters);
}
