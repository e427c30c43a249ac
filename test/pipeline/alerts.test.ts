import { describe, expect, it } from 'vitest';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readAlerts } from '../../src/sinks/published.js';
import { emptyStore, on, pipelineOn, readBand, simulate, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2018-01-01', '2022-12-31');
// Two blocks of 80 columns, with the clearing across their edge.
const CLEARING = { x: 80, y: 8, radius: 5, date: '2022-06-10' };
const landscape = new Landscape({ width: 160, height: 16, clearing: CLEARING });
const confirmedIn = async (store) => (await readAlerts(store, TILE)).filter(({ status }) => status === 'confirmed');

function listening(store) {
  const heard = [];
  const announce = async ({ alerts }) => void heard.push(...alerts.filter(({ alert }) => alert.pixels > 40));
  return { heard, ...pipelineOn(store, { announce }) };
}

describe("a tile's alerts", () => {
  it('are one alert across a block edge, announced as provisional and then as confirmed', async () => {
    const [store, all] = [emptyStore(), await simulate(landscape, DATES)];
    const pipeline = listening(store);
    await pipeline.submitAll(asStream(all, '2022-05-01'));
    const [alert, ...others] = await confirmedIn(store);
    expect([alert.kind, alert.onset, others]).toEqual(['loss', CLEARING.date, []]);
    expect(pipeline.heard.map((message) => [message.alert.id, message.alert.status])).toEqual([
      [alert.id, 'provisional'],
      [alert.id, 'confirmed'],
    ]);

    const band = await readBand(store, DATES.at(-1), 'alert');
    expect([...band.subarray(8 * 160 + 78, 8 * 160 + 82)]).toEqual([2, 2, 2, 2]);
    expect(alert.pixels).toBe(band.filter((status) => status === 2).length);
    expect(alert.hectares).toBeCloseTo(alert.pixels * 5.36647, 0);
  });

  it('announce a change that began in history with the first composite published', async () => {
    const [store, all] = [emptyStore(), await simulate(landscape, DATES)];
    const pipeline = listening(store);
    await pipeline.submitAll(asStream(all, DATES.at(-1)));
    expect(pipeline.heard.map(({ alert }) => [alert.status, alert.onset])).toEqual([['confirmed', CLEARING.date]]);
  });

  it('keep their id through a restart and a late composite', async () => {
    const [store, all, late] = [emptyStore(), await simulate(landscape, DATES), '2022-07-12'];
    await pipelineOn(store).submitAll(asArchive(on(all, ...DATES.filter((date) => date !== late))));
    const [before] = await confirmedIn(store);
    await pipelineOn(store).submit(on(all, late));
    expect((await confirmedIn(store)).map(({ id }) => id)).toEqual([before.id]);
  });

  it('are opened, confirmed and announced behind a composite that was dated five years ahead', async () => {
    const small = new Landscape({ width: 32, height: 32, clearing: { x: 16, y: 16, radius: 5, date: '2019-06-10' } });
    const dates = datesBetween('terra', '2016-01-01', '2019-07-28');
    const [store, all] = [emptyStore(), await simulate(small, [...dates, '2024-05-08'])];
    const pipeline = listening(store);
    await pipeline.submit({ ...on(all, ...dates.filter((date) => date < '2019-06')), publishFrom: '2019-05-01' });
    await pipeline.submit(on(all, '2024-05-08'));
    await pipeline.submitAll(dates.filter((date) => date > '2019-06').map((date) => on(all, date)));
    const [alert] = await confirmedIn(store);
    expect(alert).toMatchObject({ kind: 'loss', onset: '2019-06-10', scope: 'local' });
    expect(alert.confirmedOn).toMatch(/^2019-07/);
    expect(pipeline.heard.map((message) => [message.alert.id, message.alert.status])).toEqual([
      [alert.id, 'provisional'],
      [alert.id, 'confirmed'],
    ]);
  });

  it('respect the minimum area', async () => {
    const [store, all] = [emptyStore(), await simulate(landscape, DATES)];
    await pipelineOn(store, { settings: { alertOptions: { minHectares: 2000 } } }).submitAll(asArchive(all));
    expect(await readAlerts(store, TILE)).toEqual([]);
  });
});
