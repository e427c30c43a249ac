import { renameSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { writeSimulatedScene } from '../../../src/simulation/scenes.js';
import { needStack, s3Proxy } from '../../stack/use.js';
import { temporaryFolder } from '../../support/environment.js';
import { backfill, expectAccountedFor, landscapeOf, LIVE_FROM, liveDates, newGroup } from '../scenario.js';

const SHORT_SESSION = { 'kafka.sessionSeconds': 3 };

/** Each tile's events go to a partition of their own. */
async function sendApart(group, tiles, events) {
  for (const [partition, tile] of tiles.entries()) {
    await group.send(
      events.filter((event) => event.tile === tile),
      '-p',
      partition,
    );
  }
}

describe('two instances in a consumer group', () => {
  beforeEach(needStack);

  it('share the tiles, and one finishes the work of the other when that is killed', async () => {
    const tiles = ['north', 'south'];
    const group = await newGroup({ ...SHORT_SESSION, 'kafka.partitions': 2 });
    const scenario = await backfill(group, tiles, liveDates(6));
    const proxy = await s3Proxy();
    const [doomed, survivor] = [group.spawn(proxy), group.spawn()];
    const holdsOne = (instance) => instance.logs('joined').at(-1)?.partitions.length === 1;
    await survivor.until('a partition each', () => holdsOne(doomed) && holdsOne(survivor));

    // It dies between its second commit and the items of that commit.
    let commits = 0;
    proxy.rule = async ({ method, url }) => {
      if (commits === 2) await doomed.kill();
      if (method === 'PUT' && url.includes('manifest.json')) commits++;
    };
    await sendApart(group, tiles, scenario.events);
    await group.drained(survivor);
    expect((await doomed.ended).signal).toBe('SIGKILL');
    expect(new Set(survivor.logs('updated').map(({ tile }) => tile))).toEqual(new Set(tiles));
    await expectAccountedFor(group, await scenario.replayed());
  });

  it('lose no update to one that is frozen past its session timeout and then resumes', async () => {
    // The instance freezes with each tile at another step of its first update.
    const steps = {
      reading: /GET .*inbox\/reading\//,
      solving: /PUT .*tiles\/solving\/\d+-\w+\//,
      committing: /PUT .*tiles\/committing\/manifest/,
      publishing: /PUT .*tiles\/publishing\/\d{4}.*item/,
    };
    const tiles = Object.keys(steps);
    const group = await newGroup({ ...SHORT_SESSION, 'kafka.partitions': tiles.length });
    const scenario = await backfill(group, tiles, []);
    // Two versions of one composite with no production timestamp, so only their order tells which must stay.
    async function unstamped(version, date, seed) {
      const folder = temporaryFolder();
      const files = (await writeSimulatedScene(folder, landscapeOf(seed), date, 'STAMP')).map((path) => {
        renameSync(path, path.replace('.STAMP', ''));
        return path.replace('.STAMP', '');
      });
      for (const tile of tiles) await scenario.replay(tile, folder);
      return Promise.all(tiles.map((tile) => group.eventOf(tile, files, { version })));
    }
    const events = [...(await unstamped('old', LIVE_FROM, 8)), ...(await unstamped('new', LIVE_FROM, 9))];

    const proxy = await s3Proxy();
    const held = new Set();
    let thaw;
    const thawed = new Promise((resolve) => (thaw = resolve));
    proxy.rule = async ({ method, url }) => {
      const tile = tiles.find((name) => steps[name].test(`${method} ${url}`));
      if (tile && held.add(tile)) await thawed;
    };
    const frozen = group.spawn(proxy, { workers: 2 });
    await sendApart(group, tiles, events);
    await frozen.until('each step', () => held.size === tiles.length);
    frozen.child.kill('SIGSTOP');
    const successor = group.spawn();
    await group.drained(successor);

    const joins = frozen.logs('joined').length;
    thaw();
    frozen.child.kill('SIGCONT');
    await frozen.until('its return', () => frozen.logs('joined').length > joins);
    await frozen.until('its old work', async () => (await frozen.metrics()).verdure_events_in_progress === 0);
    // Each tile's next update deletes the objects that the frozen instance left behind.
    await sendApart(group, tiles, await unstamped('next', liveDates(2)[1], 9));
    await group.drained(successor);
    expect((await Promise.all([frozen.stop(), successor.stop()])).map(({ status }) => status)).toEqual([0, 0]);
    await expectAccountedFor(group, scenario.expected);
  });
});
