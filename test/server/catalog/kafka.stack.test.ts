import { basename, join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { datesBetween } from '../../../src/raster/calendar.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { readManifest } from '../../../src/sinks/published.js';
import { COLLECTION, LANDSCAPE_BOX, SECRET, startProvider } from '../../ingest/catalog/provider.js';
import { needStack } from '../../stack/use.js';
import { verdure } from '../../support/cli.js';
import { temporaryFolder } from '../../support/environment.js';
import { TILE } from '../../support/tiles.js';
import { newGroup } from '../scenario.js';

const DATES = datesBetween('terra', '2023-01-01', '2023-03-22');

describe('a catalogue with Kafka', () => {
  beforeEach(needStack);

  it('is searched by one instance, whose finds go through the topic beside Items from others', async (context) => {
    const provider = await startProvider(context, { signed: true });
    const { items } = await provider.simulate(new Landscape({ width: 16, height: 16 }), DATES);
    await provider.list(items.slice(0, 3));
    const group = await newGroup({
      ...{ method: 'linear', bbox: LANDSCAPE_BOX.join(), logLevel: 'debug', 'kafka.sessionSeconds': 6 },
      ...{ 'catalog.api': provider.url, 'catalog.provider': 'planetary-computer', 'catalog.cache': temporaryFolder() },
      ...{ 'catalog.collections': COLLECTION, 'catalog.since': '2023-01-01', 'catalog.until': '2023-12-31' },
      'catalog.pollSeconds': 0.5,
    });
    const instances = [group.spawn(), group.spawn()];
    const [any] = instances;
    const held = async (tile = TILE) => (await readManifest(group.store, tile))?.composites.length;
    const owned = (instance) => instance.logs('joined').at(-1)?.partitions ?? [];
    const areBothIn = () => instances.every((one) => owned(one).length > 0) && instances.flatMap(owned).length === 3;
    await any.until('the backfill, and both instances', async () => areBothIn() && (await held()) === 3);
    const [watcher, other] = owned(any).includes(0) ? instances : instances.toReversed();
    await provider.list(items.slice(0, 4));
    const searchesOfOther = other.logs('searched').length;
    await any.until('the new Item', async () => (await held()) === 4);
    expect(other.logs('searched')).toHaveLength(searchesOfOther);

    await watcher.stop();
    await provider.list(items.slice(0, 5));
    await other.until('the other instance to take over', async () => (await held()) === 5);
    const bare = JSON.stringify(items[5]);
    const local = bare.replaceAll(provider.origin, 'file://').replace('2024030000000', '2025030000000');
    await group.send([bare, bare, local].map((value) => `${TILE}\t${value}`));
    await other.until('the bare Item', async () => (await held()) === 6);
    await group.drained(other);
    const reads = provider.reads.map(({ name, offset }) => `${name} ${offset}`);
    expect([new Set(reads).size, (await readManifest(group.store, TILE)).generation]).toEqual([4 * 6, 4]);
    // The second instance may have joined during the backfill, and then fetched its unfinished Items again.
    expect(reads.filter((read) => items.slice(3).some(({ id }) => read.includes(id)))).toHaveLength(4 * 3);
    expect((await group.read('deadLetters')).map(({ payload }) => payload)).toEqual([local]);

    const flags = [...provider.flags(), '--bbox', LANDSCAPE_BOX.join(), '--tile', 'district'];
    expect(await verdure('publish', ...flags, ...group.flags)).toContain('Sent 1 event');
    await other.until('the published Items', async () => (await held('district')) === 5);
    for (const { href } of Object.values(items[0].assets)) {
      await group.inbox.put(basename(href), { file: join(provider.folder, basename(href)) });
    }
    const inS3 = JSON.stringify(items[0]).replaceAll(provider.hrefOf(''), `${group.inbox.location}/`);
    await group.send([{ tile: 'bucket', items: [inS3] }]);
    await other.until('the Item in S3', async () => (await held('bucket')) === 1);
    const digestIn = async (tile) => (await readManifest(group.store, tile)).composites[0].scenes[0].digest;
    expect(await digestIn('bucket')).toBe(await digestIn(TILE));
    const events = await group.messages('composites');
    expect(events.find(({ tile }) => tile === TILE)).toEqual({ tile: TILE, backfill: true });
    expect(events.filter((event) => event.items?.length === 1).map((event) => JSON.parse(event.items[0]).id)).toEqual(
      expect.arrayContaining([items[3].id, items[4].id]),
    );
    expect(JSON.stringify(events)).not.toContain(SECRET);
  });
});
