import { expect, it } from 'vitest';
import { asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { S3Store } from '../../src/store/s3.js';
import { seededRandom } from '../../src/util/random.js';
import { emptyStore, pipelineOn, simulate, snapshot } from '../support/tiles.js';
import { s3Error, startS3Mock } from './s3-mock.js';

const FAULTS = [
  ...[s3Error(500, 'InternalError'), s3Error(503, 'SlowDown'), s3Error(429, 'TooManyRequests'), { status: 502 }],
  ...['reset', 'lose', 'cut', 'fail after'],
];
const TILES = ['a', 'b', 'c', 'd'];

it('a store that fails one call in ten at random, for 1,000 faults, ends with the bytes of an undisturbed run', async () => {
  const dates = datesBetween('terra', '2022-01-01', '2025-12-31');
  const delivery = await simulate(new Landscape({ width: 8, height: 8, seed: 3 }), dates);
  const options = { settings: { method: 'linear' }, workers: 2 };
  const [store, undisturbed] = [await startS3Mock(), emptyStore()];
  const random = seededRandom(7);
  let faults = 0;
  store.rule = () => {
    if (random.uniform() >= 0.1) return undefined;
    faults++;
    return FAULTS[Math.floor(random.uniform() * FAULTS.length)];
  };

  // The tiles run at once, so that they also race for the catalogue. No request is submitted twice.
  const pipelines = [
    pipelineOn(new S3Store('s3://bucket'), options),
    pipelineOn(undisturbed, { ...options, workers: 1 }),
  ];
  for (const request of asStream(delivery)) {
    if (faults >= 1000) break;
    await Promise.all(pipelines.flatMap((pipeline) => TILES.map((tile) => pipeline.submit({ ...request, tile }))));
  }

  expect(faults).toBeGreaterThanOrEqual(1000);
  store.objects.delete('.state/probe');
  const held = { list: () => [...store.objects.keys()], get: (key) => ({ bytes: store.objects.get(key) }) };
  expect(await snapshot(held)).toEqual(await snapshot(undisturbed));
}, 600_000);
