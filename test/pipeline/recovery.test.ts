import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { VerdureError } from '../../src/errors.js';
import { asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { expectLinksWhole, interceptedStore } from '../support/faults.js';
import { emptyStore, pipelineOn, simulate, snapshot, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2021-02-20');
const settings = { revise: 2 };
const requestsOf = async () => asStream(await simulate(new Landscape({ width: 17, height: 9 }), DATES), DATES.at(-4));

describe('recovery', () => {
  it.each(['before', 'after'])(
    'ends with the same bytes when a run dies %s any one write',
    async (when) => {
      const requests = await requestsOf();
      const store = interceptedStore(emptyStore());
      const announced = new Set();
      const announce = async ({ revisions }) => revisions.forEach(({ id }) => announced.add(id));
      const pipeline = pipelineOn(store, { settings, announce });

      let writes = 0;
      store.around = (write) => (writes++, write());
      await pipeline.submitAll(requests);
      const [expected, ids] = [await snapshot(store), new Set(announced)];
      expect(writes).toBeGreaterThan(50);

      for (let fatal = 0; fatal < writes; fatal++) {
        let count = 0;
        announced.clear();
        store.inner = emptyStore();
        store.around = async (write) => {
          const number = count++;
          if (number < fatal || (number === fatal && when === 'after')) await write();
          if (number >= fatal) throw new VerdureError('STORE', 'injected');
        };
        await expect(pipeline.submitAll(requests)).rejects.toThrow('injected');
        await expectLinksWhole(store);
        store.around = (write) => write();
        await pipeline.submitAll(requests);
        expect(await snapshot(store), `write ${fatal}`).toEqual(expected);
        expect(announced).toEqual(ids);
      }
    },
    300_000,
  );

  it('announces again what it could not announce', async () => {
    const requests = await requestsOf();
    const heard = [];
    const announce = async ({ revisions }) => {
      if (heard.push(revisions.map(({ id }) => id)) === 1) throw new Error('broker away');
    };
    const pipeline = pipelineOn(emptyStore(), { announce });
    await expect(pipeline.submitAll(requests.slice(0, 2))).rejects.toThrow('broker away');
    await pipeline.submit(requests[1]);
    expect(heard).toEqual([[`${TILE}/${DATES.at(-4)}/1`], [`${TILE}/${DATES.at(-4)}/1`]]);
  });

  it('gives the bytes of one run when two race on a store', async () => {
    const requests = await requestsOf();
    const [alone, shared] = [emptyStore(), emptyStore()];
    await Promise.all([alone, shared, shared].map((store) => pipelineOn(store, { settings }).submitAll(requests)));
    expect(await snapshot(shared)).toEqual(await snapshot(alone));
  });

  it('lets a run that froze at any write do no harm when it wakes', async () => {
    const requests = await requestsOf();
    const base = emptyStore();
    const [awake, frozen] = [interceptedStore(emptyStore()), interceptedStore(base)];
    const [other, sleeper] = [awake, frozen].map((store) => pipelineOn(store, { settings }));
    await other.submitAll(requests);
    await sleeper.submitAll(requests.slice(0, 2));
    const expected = await snapshot(awake);

    for (let [at, froze] = [0, true]; froze; at++) {
      frozen.inner = awake.inner = emptyStore();
      cpSync(base.location, frozen.inner.location, { recursive: true });
      let [count, overtaken] = [0, undefined];
      frozen.around = async (write) => {
        if (count++ >= at) await (overtaken ??= other.submitAll(requests.slice(2)));
        return write();
      };
      await sleeper.submit(requests[2]);
      froze = !!overtaken;
      if (froze) expect(await snapshot(awake), `write ${at}`).toEqual(expected);
      else expect(at).toBeGreaterThan(10);
    }
  });

  it('names a damaged state object, and publishes nothing from it', async () => {
    const [requests, store] = [await requestsOf(), emptyStore()];
    const pipeline = pipelineOn(store);
    await pipeline.submit(requests[0]);
    const key = (await store.list('.state/')).find((name) => name.endsWith('2020a.0'));
    const { bytes } = await store.get(key);
    bytes[bytes.length >> 1] ^= 1;
    await store.put(key, bytes);
    await expect(pipelineOn(store).submit(requests[1])).rejects.toThrow(/object 2020a, fails its checksum/);
    expect(await store.list(`${TILE}/${DATES.at(-4)}/`)).toEqual([]);
  });

  it('refuses state of a later format', async () => {
    const [requests, store] = [await requestsOf(), emptyStore()];
    await store.put(`.state/tiles/${TILE}/manifest.json`, Buffer.from('{"format":3}'));
    await expect(pipelineOn(store).submit(requests[0])).rejects.toThrow(/has format 3.*Upgrade Verdure/);
  });
});
