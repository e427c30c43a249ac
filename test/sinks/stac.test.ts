import { join } from 'node:path';
import { expect, it } from 'vitest';
import { asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { toWkt2 } from '../../src/raster/wkt.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { pythonWith } from '../stack/install.js';
import { run } from '../support/cli.js';
import { needProgram } from '../support/environment.js';
import { emptyStore, pipelineOn, readBand, simulate } from '../support/tiles.js';

const DATES = datesBetween('terra', '2020-01-01', '2020-02-02');
const SYSTEMS = [
  '+proj=sinu +R=6371007.181 +lon_0=10 +x_0=5 +y_0=7',
  '+proj=aea +lat_0=0 +lon_0=25 +lat_1=20 +lat_2=-23 +x_0=100 +y_0=0 +a=6378206.4 +b=6356583.8 +to_meter=0.3048',
  '+proj=laea +lat_0=45 +lon_0=20 +a=6370997 +b=6370997',
  '+proj=moll +lon_0=11 +x_0=0 +y_0=0 +datum=WGS84 +units=m +no_defs',
  '+proj=lcc +lat_0=40 +lon_0=20 +lat_1=35 +lat_2=50 +a=6378137 +rf=298.257222101',
  '+proj=longlat +a=6371000 +b=6371000',
];

it('opens in pystac and odc-stac, with the current revision, and gives a band over HTTP in two requests', async (context) => {
  needProgram(context, 'python3');
  const python = join(pythonWith('stac', join(import.meta.dirname, 'requirements.txt')), 'python');
  const [store, landscape] = [emptyStore(), new Landscape({ width: 300, height: 140 })];
  await pipelineOn(store, { settings: { method: 'linear' } }).submitAll(asStream(await simulate(landscape, DATES)));
  const pairs = JSON.stringify(SYSTEMS.map((definition) => [toWkt2(definition), definition]));
  const loaded = JSON.parse(await run(python, [join(import.meta.dirname, 'load.py'), store.location, pairs]));

  const [current, first] = await Promise.all(
    ['current', 'first'].map(async (which) => (await readBand(store, DATES[0], 'smoothed', { which })).join()),
  );
  expect([current === first, loaded.current.join() === current, loaded.first.join() === first]).toEqual([
    false,
    true,
    true,
  ]);
  const { origin, step } = landscape.grid;
  expect(loaded.transform).toEqual(
    [step[0], 0, origin[0], 0, step[1], origin[1]].map((value) => expect.closeTo(value, 3)),
  );
  expect(loaded.requests).toBeLessThanOrEqual(2);
  expect(Math.max(...loaded.apart)).toBeLessThan(0.001);
}, 600_000);
