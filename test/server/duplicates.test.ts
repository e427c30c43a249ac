import { create } from '@bufbuild/protobuf';
import { describe, expect, it } from 'vitest';
import { CompositeEventSchema } from '../../src/generated/verdure/v1/events_pb.js';
import { duplicateTest } from '../../src/server/duplicates.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { emptyStore, pipelineOn, simulate, TILE } from '../support/tiles.js';

async function setUp(options) {
  const delivery = await simulate(new Landscape({ width: 8, height: 8 }), ['2020-01-01']);
  const pipeline = pipelineOn(emptyStore(), options);
  const files = delivery.scenes[0].source.layers.map(({ path }) => path.replace(/.*\//, 'https://gone.example/'));
  const isKnown = async (fields) => {
    const test = duplicateTest(create(CompositeEventSchema, { tile: TILE, files, ...fields }));
    return !!test && !!(await pipeline.skipIfHeld(TILE, test));
  };
  return { delivery, pipeline, files, isKnown };
}

describe('an event that the tile has had', () => {
  it('is known by its names, with no file, unless anything about it differs', async () => {
    const { delivery, pipeline, files, isKnown } = await setUp();
    expect(await isKnown({})).toBe(false);
    await pipeline.submit(delivery);
    const same = [
      {},
      { date: '2020-01-01', product: 'mod13' },
      { files: files.toReversed().map((url) => `${url}?sig=a/b`) },
    ];
    for (const fields of same) expect(await isKnown(fields), JSON.stringify(fields)).toBe(true);
    const others = [
      { files: files.slice(0, 1) },
      { files: files.map((url) => url.replace('2021030', '2021031')) },
      { stamp: '2030' },
      { date: '2020-01-17' },
      { product: 'vnp13' },
      { offset: 0 },
      { trustValues: true },
    ];
    for (const fields of others) expect(await isKnown(fields), JSON.stringify(fields)).toBe(false);
  });

  it('finishes the update that it began, if that was not announced', async () => {
    let calls = 0;
    const announce = async () => (calls++ === 0 ? Promise.reject(new Error('unavailable')) : undefined);
    const { delivery, pipeline, isKnown } = await setUp({ announce });
    await expect(pipeline.submit(delivery)).rejects.toThrow('unavailable');
    expect([await isKnown({}), await isKnown({}), calls]).toEqual([true, true, 2]);
  });
});
