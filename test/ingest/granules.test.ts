import { join } from 'node:path';
import { create } from '@bufbuild/protobuf';
import { expect, test } from 'vitest';
import { CompositeEventSchema } from '#dist/generated/verdure/v1/events_pb.js';
import { eventsFor } from '#dist/ingest/events/announce-files.js';
import { optionsOf } from '#dist/ingest/events/composite-event.js';
import { download, load, refusal } from './support.js';

const MODIS = 'MOD13Q1.A2024353.h08v06.061.2025007120000_NDVI.tif';
const LANDSAT = 'LC08_L2SP_098084_20210503_20210508_02_T1_NDVI.tif';
const asEvent = (fields) => optionsOf(create(CompositeEventSchema, fields));

test("an event that contradicts a granule's name is refused, unless it overrides it", async (context) => {
  const folder = download(context, { [MODIS]: [5000], [LANDSAT]: [5000] });
  const slips = [
    [MODIS, { tile: 'h08v06', date: '2023-12-19' }, /granule of 2024-12-18, not of 2023-12-19.*override_name/],
    [MODIS, { tile: 'h08v07' }, /granule of h08v06, not of h08v07/],
    [LANDSAT, { tile: 'farm', date: '2021-05-08' }, /granule of 2021-05-03/],
    [LANDSAT, { tile: 'p098r085' }, /granule of p098r084/],
  ];
  for (const [file, fields, message] of slips) {
    expect(await refusal(join(folder, file), asEvent(fields))).toMatch(message);
    expect((await load(join(folder, file), asEvent({ ...fields, overrideName: true }))).tile).toBe(fields.tile);
  }
});

test("a tile's own name, a local date, a stack and a user's file name contradict nothing", async (context) => {
  const stack = `stack/${MODIS}`;
  const folder = download(context, {
    [MODIS]: [5000],
    [LANDSAT]: [5000],
    [stack]: { bands: [[5000], [6000]], names: ['2024-12-18', '2025-01-01'] },
    'ndvi_2025-02-03.tif': [5000],
  });
  const honest = [
    [MODIS, 'farm', '2024-12-18'],
    [MODIS, 'H08V06-north', '2024-12-18'],
    [LANDSAT, 'p098r084', '2021-05-04'],
    [stack, 'h08v06', '2025-01-01'],
    ['ndvi_2025-02-03.tif', 'h08v06', '2025-01-17'],
  ];
  for (const [file, tile, date] of honest) {
    expect(await load(join(folder, file), asEvent({ tile, date }))).toMatchObject({ tile, dates: [date] });
  }
});

test('publish overrides the name only where its --tile contradicts it', async (context) => {
  const folder = download(context, { [MODIS]: [5000] });
  for (const tile of [undefined, 'farm', 'h08v07']) {
    const [event] = eventsFor((await load(folder, { tile })).tiles[0], { tile }, (label) => label);
    expect(event.overrideName).toBe(tile === 'h08v07');
  }
});
