import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { writeSimulatedScene } from '../../src/simulation/scenes.js';
import { readManifest } from '../../src/sinks/published.js';
import { FolderStore } from '../../src/store/folder.js';
import { seededRandom } from '../../src/util/random.js';
import { kcat, needStack } from '../stack/use.js';
import { run, verdure } from '../support/cli.js';
import { DATA, needData, ROOT, temporaryFolder } from '../support/environment.js';
import { apiOf } from '../support/service.js';
import { readBand } from '../support/tiles.js';
import { backfill, expectAccountedFor, landscapeOf, liveDates, newGroup } from './scenario.js';

const buf = (...args) => run('npx', ['--no', 'buf', ...args]);
const deadLetters = async (group, action) => verdure('dead-letters', action, ...group.flags);
const parseLines = (text) => text.split('\n').filter(Boolean).map(JSON.parse);

describe('events through Kafka to S3', () => {
  beforeEach(needStack);

  it('extend a backfilled tile of real composites, whoever sends them, as replay would', async (context) => {
    needData(context);
    const group = await newGroup();
    const filesOf = (days) =>
      readdirSync(join(DATA, 'mohinora'), { recursive: true })
        .filter((name) => new RegExp(`A${days}\\..*tif$`).test(name))
        .map((name) => join(DATA, 'mohinora', name));
    const expected = temporaryFolder();
    const history = filesOf('202[23]...');
    for (const out of [expected, group.store.location]) await verdure('reconstruct', ...history, '--out', out);
    const { composites } = await readManifest(group.store, 'h08v06');
    const instance = group.spawn();

    const event = (day) => group.eventOf('h08v06', filesOf(day));
    await group.send([await event(2024001), await event(2024017)], '-z', 'lz4');
    const [json, binary] = ['event.json', 'event.binpb'].map((name) => join(temporaryFolder(), name));
    writeFileSync(json, JSON.stringify(await event(2024033)));
    await buf('convert', join(ROOT, 'proto'), '--type', 'verdure.v1.CompositeEvent', '--from', json, '--to', binary);
    await kcat(['-P', '-t', group.topics.composites, '-k', 'h08v06', '-X', 'partitioner=murmur2', binary]);
    const upload = ['--upload', group.inbox.location, ...group.flags, '--set', 'kafka.encoding=protobuf'];
    expect(await verdure('publish', ...filesOf('20240(49|65)'), ...upload)).toContain('Sent 2 events for 1 tile');
    await instance.ready();
    const submitted = await apiOf(instance).call('SubmitComposite', { event: await event(2024081) });
    expect(submitted.result).toBe('SUBMIT_RESULT_QUEUED');

    await group.drained(instance);
    await verdure('replay', ...filesOf('20240(01|17|33|49|65|81)'), '--out', expected);
    const earlier = composites.map(({ date }) => `h08v06/${date}/1`);
    await expectAccountedFor(group, new FolderStore(expected), { earlier });
    expect((await readManifest(group.store, 'h08v06')).composites).toHaveLength(52);
  });

  it('go on past duplicates, garbage and bad files, and dead letters can be sent again', async () => {
    const group = await newGroup();
    const scenario = await backfill(group, ['north'], liveDates(5));
    const [first, second, third, fourth, last] = scenario.events;
    const keyOf = (url) => url.slice(group.inbox.location.length + 1);
    const withheld = (await group.inbox.get(keyOf(last.files[0]))).bytes;
    await group.inbox.delete([keyOf(last.files[0])]);
    const corrupt = third.files[0].replace('/first/', '/corrupt/');
    await group.inbox.put(keyOf(corrupt), (await group.inbox.get(keyOf(third.files[0]))).bytes.subarray(0, 700));
    const bad = [
      ['north\t\x01\x02 not an event \xff', /no event/],
      ['north\t{"tile": "north", "file": []}', /key "file" is unknown/],
      [{ ...third, files: [corrupt, third.files[1]] }, new RegExp(`^${corrupt}`)],
      [{ ...third, files: ['s3://verdure/elsewhere/a.tif'] }, /outside the roots/],
      [{ ...third, date: '2023-06-11' }, /2023-06-10/],
      [`north\t${JSON.stringify({ ...third, tile: '../north' })}`, /cannot be a tile id/],
      [`north\t${JSON.stringify({ ...third, stamp: 'x'.repeat(300_000) })}`, /limit is 262144/],
      [last, new RegExp(`^${last.files[0]} does not exist`)],
    ];
    const bytes = bad.map(([message]) => message);
    await group.send([first, first, ...bytes.slice(0, 3), second, first, ...bytes.slice(3), third, fourth, second]);
    const instance = group.spawn();
    await group.drained(instance);

    const letters = parseLines(await deadLetters(group, 'list'));
    expect(letters.map(({ reason }) => reason)).toEqual(bad.map(([, reason]) => expect.stringMatching(reason)));
    expect(letters.at(-1)).toMatchObject({ code: 'INPUT', event: last });
    expect(await instance.metrics()).toMatchObject({
      'verdure_dead_letters_total{code="INPUT"}': bad.length,
      'verdure_events_total{source="kafka",outcome="updated"}': 4,
      'verdure_events_total{source="kafka",outcome="unchanged"}': 3,
      'verdure_events_total{source="kafka",outcome="rejected"}': bad.length,
    });

    // The missing file arrives. The corrupt copy is now known by its names as a duplicate, and is not read. The others
    // fail again, except the one that was too large to store in full.
    await group.inbox.put(keyOf(last.files[0]), withheld);
    await deadLetters(group, 'resend');
    await group.drained(instance);
    expect(parseLines(await deadLetters(group, 'list'))).toHaveLength(bad.length - 3);
    await expectAccountedFor(group, await scenario.replayed(), { deadLetters: 2 * bad.length - 3 });
    await deadLetters(group, 'discard');
    expect(await deadLetters(group, 'list')).toBe('');
  });

  it('leave every observation in the published tiles, however shuffled and late, the newest production timestamp winning', async () => {
    const dates = liveDates(12);
    const group = await newGroup();
    const scenario = await backfill(group, ['north'], dates);
    const expected = await scenario.replayed();
    const folder = temporaryFolder();
    const reprocessed = await writeSimulatedScene(folder, landscapeOf(5), dates[3], '2025001000000');
    await scenario.replay('north', folder);
    const random = seededRandom(11);
    const [oldest, ...rest] = scenario.events;
    const shuffled = rest.map((event) => ({ event, place: random.uniform() })).sort((a, b) => a.place - b.place);
    // The oldest comes last, when its date has long been final, and a date's first version after its second.
    await group.send([await group.eventOf('north', reprocessed), ...shuffled.map(({ event }) => event), oldest]);
    await group.drained(group.spawn());

    let observations = 0;
    for (const date of dates) {
      const [served, replayed] = await Promise.all(
        [group.store, expected].map(async (store) => {
          const [filled, screened, flags] = await Promise.all(
            ['filled', 'screened', 'flag'].map((band) => readBand(store, date, band, { tile: 'north' })),
          );
          // Whether an observation is taken for cloud depends on what came before it. Either way it is published.
          const observed = { 0: filled, 1: filled, 7: screened };
          return [...flags].map((flag, cell) => observed[flag]?.[cell] ?? `flag ${flag}`);
        }),
      );
      expect(served, date).toEqual(replayed);
      observations += served.filter(Number.isInteger).length;
    }
    expect(observations).toBeGreaterThan(1000);
    expect(observations).toBeLessThan(dates.length * 256);
    expect(await group.read('deadLetters')).toEqual([]);
  });

  it('are streamed to a caller of any instance, and an instance stops cleanly amid them', async () => {
    const tiles = ['north', 'south'];
    const group = await newGroup({ 'kafka.partitions': 1 });
    const scenario = await backfill(group, tiles, liveDates(4));
    const instances = [group.spawn(), group.spawn()];
    const holding = (count) =>
      instances.find((instance) => instance.logs('joined').at(-1)?.partitions.length === count);
    await instances[0].until('one idle instance', () => holding(0) && holding(1));
    const [idle, busy] = [holding(0), holding(1)];
    const stream = await apiOf(idle).stream('StreamTiles', { tiles: ['south'] });

    await group.send(scenario.events);
    await busy.until('some work', () => busy.logs('updated').length > 1);
    expect((await busy.stop()).status).toBe(0);
    await group.drained(idle);
    // Nothing was cut short, so nothing was done or announced twice.
    expect(instances.flatMap((instance) => instance.logs('updated'))).toHaveLength(8);
    const announced = (await group.messages('tiles')).filter(({ tile }) => tile === 'south');
    expect(announced).toHaveLength(1 + 2 + 3 + 4);
    await idle.until('the stream', () => stream.received.length >= announced.length);
    expect(stream.received.map(({ published }) => published)).toMatchObject(announced);
    await expectAccountedFor(group, await scenario.replayed());
  });
});
