import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { deleteLeftovers } from '../../src/maintenance/leftovers.js';
import { verifyTile } from '../../src/maintenance/verify.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { readAlerts, readManifest } from '../../src/sinks/published.js';
import { emptyStore, on, pipelineOn, readAll, simulate, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2018-01-01', '2021-10-31');
const CLEARING = { x: 6, y: 5, radius: 3, date: '2021-06-10' };
const LIVE_FROM = '2021-05-09';
const landscape = new Landscape({ width: 12, height: 10, clearing: CLEARING });
const COMPARED = ['flag', 'alert', 'anomaly'];

const redated = (all, from, date) => ({ ...all, scenes: on(all, from).scenes.map((scene) => ({ ...scene, date })) });
const confirmedIn = async (store) =>
  (await readAlerts(store, TILE)).filter(({ status }) => status === 'confirmed').map(({ pixels }) => pixels);

/** Retract `date` from a store that took `requests`, and compare it with one that took them without that date. */
async function expectAsIfNeverCome(requests, date, bands = COMPARED, options = {}) {
  const [store, clean, heard] = [emptyStore(), emptyStore(), []];
  const pipeline = pipelineOn(store, { ...options, announce: async (news) => void heard.push(news) });
  await pipeline.submitAll(requests);
  const without = requests.map((own) => ({ ...own, scenes: own.scenes.filter((scene) => scene.date !== date) }));
  await pipelineOn(clean, options).submitAll(without.filter(({ scenes }) => scenes.length > 0));
  await pipeline.amend(TILE, { kind: 'retracted', date });

  expect(await readAll(store, bands)).toEqual(await readAll(clean, bands));
  expect(await confirmedIn(store)).toEqual(await confirmedIn(clean));
  expect([await verifyTile(store, TILE), await deleteLeftovers(store, TILE, true)]).toEqual([[], []]);
  return { store, clean, pipeline, news: heard.at(-1) };
}

describe('a retracted composite', () => {
  it('leaves no trace when it was dated years ahead, and real ones came after it', async () => {
    const all = await simulate(landscape, DATES);
    const requests = asStream(all, LIVE_FROM).toSpliced(2, 0, redated(all, LIVE_FROM, '2024-05-08'));
    const { store, news } = await expectAsIfNeverCome(requests, '2024-05-08');
    expect(await confirmedIn(store)).toHaveLength(1);
    expect(news.change).toMatchObject({
      kind: 'retracted',
      removedDates: datesBetween('terra', '2021-11-01', '2024-05-08'),
    });
  });

  it('leaves an archive with the very values that it would have had', async () => {
    const all = await simulate(landscape, DATES.slice(-30));
    await expectAsIfNeverCome(asArchive(all), DATES.at(-20), [...COMPARED, 'filled', 'smoothed']);
  });

  it('leaves no trace at any place in a stream', async () => {
    const dates = DATES.slice(-28);
    const all = await simulate(landscape, dates);
    const places = fc.constantFrom(0, 9, 23, 25, 27);
    const property = fc.asyncProperty(places, fc.constantFrom('st-tensor', 'swtsa'), async (at, method) => {
      await expectAsIfNeverCome(asStream(all, dates[24]), dates[at], COMPARED, { settings: { method, revise: 2 } });
    });
    await fc.assert(property, { seed: 5, numRuns: 4 });
  });

  it("takes back the 8-day calendar that a date of Aqua's brought", async () => {
    const all = await simulate(landscape, DATES.slice(-6));
    const stray = { ...redated(all, DATES.at(-2), '2021-10-08'), calendar: 'aqua' };
    const { store } = await expectAsIfNeverCome([...asArchive(all), stray], '2021-10-08');
    expect((await readManifest(store, TILE)).calendar).toBe('terra');
  });

  it('is taken out of a merged composite, whose other scenes stay', async () => {
    const all = await simulate(landscape, DATES.slice(-6));
    const scenes = [...all.scenes, ...redated(all, DATES.at(-6), '2021-10-03').scenes];
    scenes.sort((a, b) => a.date.localeCompare(b.date));
    await expectAsIfNeverCome(asArchive({ ...all, calendar: 'irregular', scenes }), '2021-10-03', ['flag', 'filled']);
  });

  it('may come again, under a revision that was never announced', async () => {
    const all = await simulate(landscape, DATES.slice(-4));
    const { pipeline } = await expectAsIfNeverCome(asArchive(all), DATES.at(-1));
    expect((await pipeline.submit(all)).revisions.at(-1).id).toBe(`${TILE}/${DATES.at(-1)}/2`);
  });

  it('must be one that the tile holds, and not its only one', async () => {
    const pipeline = pipelineOn(emptyStore());
    await pipeline.submit(await simulate(landscape, ['2020-01-01']));
    const retract = (date) => pipeline.amend(TILE, { kind: 'retracted', date });
    await expect(retract('2020-01-03')).rejects.toThrow(/no scene dated 2020-01-03. The nearest --date is 2020-01-01/);
    await expect(retract('2020-01-01')).rejects.toThrow(/only date.*store remove/);
  });
});
