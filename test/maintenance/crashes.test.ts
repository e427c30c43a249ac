import { describe, expect, it } from 'vitest';
import { VerdureError } from '../../src/errors.js';
import { asStream } from '../../src/ingest/requests.js';
import { deleteLeftovers } from '../../src/maintenance/leftovers.js';
import { removeTile } from '../../src/maintenance/remove.js';
import { verifyTile } from '../../src/maintenance/verify.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { listTiles, readManifest } from '../../src/sinks/published.js';
import { TileSink } from '../../src/sinks/tiles.js';
import { expectLinksWhole, interceptedStore } from '../support/faults.js';
import { copyOf, emptyStore, pipelineOn, simulate, snapshot, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2020-04-06');
const COMMANDS = {
  retract: ({ pipeline }) => pipeline.amend(TILE, { kind: 'retracted', date: DATES.at(-2) }),
  prune: ({ pipeline }) => pipeline.amend(TILE, { kind: 'pruned', before: DATES[3], firstRevisions: true }),
  remove: ({ store, announce }) => removeTile(store, new TileSink(store, announce), TILE),
};

/** A store with all but the last date, the request for that date, and tools whose writes can be intercepted. */
async function setUp() {
  const requests = asStream(await simulate(new Landscape({ width: 8, height: 8 }), DATES), DATES[2]);
  const [base, heard] = [emptyStore(), new Set()];
  await pipelineOn(base, { settings: { revise: 1 } }).submitAll(requests.slice(0, -1));
  const store = interceptedStore(copyOf(base));
  const announce = async ({ change }) => void heard.add(change?.id);
  return { base, heard, last: requests.at(-1), store, announce, pipeline: pipelineOn(store, { announce }) };
}

describe.each(Object.keys(COMMANDS))('store %s', (name) => {
  it('ends with the same bytes, and is announced, when it dies at any one write and is run again', async () => {
    const tools = await setUp();
    const { base, store, heard } = tools;
    let writes = 0;
    store.around = (write) => (writes++, write());
    await COMMANDS[name](tools);
    const [expected, ids] = [await snapshot(store), [...heard]];
    expect([writes > 3, ids]).toEqual([true, [expect.stringContaining(TILE)]]);

    for (let fatal = 0; fatal < writes; fatal++) {
      let count = 0;
      heard.clear();
      store.inner = copyOf(base);
      store.around = (write) => (count++ < fatal ? write() : Promise.reject(new VerdureError('STORE', 'injected')));
      await expect(COMMANDS[name](tools)).rejects.toThrow('injected');
      await expectLinksWhole(store);
      store.around = (write) => write();
      await COMMANDS[name](tools);
      expect([await snapshot(store), [...heard]], `write ${fatal}`).toEqual([expected, ids]);
    }
  });

  it('leaves a whole store, and loses no composite, when a service commits one just before it does', async () => {
    const tools = await setUp();
    const { store, last } = tools;
    let overtaken;
    store.around = async (write, key) => {
      if (String(key).endsWith('manifest.json')) await (overtaken ??= pipelineOn(store.inner).submit(last));
      return write();
    };
    await COMMANDS[name](tools);
    expect([await verifyTile(store, TILE), await deleteLeftovers(store, TILE, true)]).toEqual([[], []]);
    const manifest = await readManifest(store, TILE);
    expect(manifest && [manifest.composites.at(-1).date, !!manifest.change]).toEqual(
      name === 'remove' ? undefined : [DATES.at(-1), true],
    );
  });
});

describe('a removed tile', () => {
  it("leaves only its tombstone and the user's own files, and can be begun anew", async () => {
    const tools = await setUp();
    const { store, pipeline, last } = tools;
    await store.put(`${TILE}/style.qml`, Buffer.from('mine'));
    await COMMANDS.remove(tools);
    expect(await store.list('')).toEqual([`.state/tiles/${TILE}/manifest.json`, 'catalog.json', `${TILE}/style.qml`]);
    expect([await listTiles(store), await verifyTile(store, TILE)]).toEqual([[], []]);
    expect((await pipeline.submit(last)).revisions).toMatchObject([{ date: DATES.at(-1) }]);
    expect([await listTiles(store), await verifyTile(store, TILE)]).toEqual([[TILE], []]);
  });
});
