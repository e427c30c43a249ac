import { expect, it } from 'vitest';
import { asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { S3Store } from '../../src/store/s3.js';
import { seededRandom } from '../../src/util/random.js';
import { pipelineOn, simulate } from '../support/tiles.js';
import { s3Error, startS3Mock } from './s3-mock.js';

const FAULTS = [
  ...[s3Error(500, 'InternalError'), s3Error(503, 'SlowDown'), s3Error(429, 'TooManyRequests'), { status: 502 }],
  ...['reset', 'lose', 'cut', 'fail after'],
];
const TILES = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];

it('a store that fails one call in ten at random, for 1,000 faults, ends with the bytes of an undisturbed run', async () => {
  const dates = datesBetween('terra', '2022-01-01', '2023-06-10');
  const delivery = await simulate(new Landscape({ width: 8, height: 8, seed: 3 }), dates);
  /** Replays the tiles at once, so that they also race for the catalogue. No request is submitted twice. */
  async function replay(rule) {
    const mock = Object.assign(await startS3Mock(), { rule });
    const pipeline = pipelineOn(new S3Store('s3://bucket'), { settings: { method: 'linear' }, workers: 4 });
    await Promise.all(TILES.map((tile) => pipeline.submitAll(asStream({ ...delivery, tile }))));
    return Object.fromEntries([...mock.objects].map(([key, bytes]) => [key, bytes.toString('base64')]));
  }

  const expected = await replay();
  const random = seededRandom(7);
  let faults = 0;
  const disturbed = await replay(() => {
    if (random.uniform() >= 0.1) return undefined;
    faults++;
    return FAULTS[Math.floor(random.uniform() * FAULTS.length)];
  });
  console.log('FAULTS', faults);
  expect(faults).toBeGreaterThanOrEqual(1000);
  expect(disturbed).toEqual(expected);
}, 600_000);
