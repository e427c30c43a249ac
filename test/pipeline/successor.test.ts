import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { discover } from '../../src/ingest/discovery/discover.js';
import { readScenes } from '../../src/ingest/read/scenes.js';
import { asArchive, asStream } from '../../src/ingest/requests.js';
import { blockSizeFor } from '../../src/raster/blocks.js';
import { datesBetween, dayOfYear, yearOf } from '../../src/raster/calendar.js';
import { writeStack } from '../../src/raster/cog/stack.js';
import { Flag, NODATA, SCALE } from '../../src/raster/cube.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { seededRandom } from '../../src/util/random.js';
import { DATA, needData, temporaryFolder } from '../support/environment.js';
import { emptyStore, on, pipelineOn, readBand, readJson, simulate } from '../support/tiles.js';

/** VIIRS's reliability codes for good, marginal, snow, cloud, missing and water. */
const RELIABILITY = [0, 3, 8, 9, -1, -4];
const between = (all, from, to = '9') => ({
  ...all,
  scenes: all.scenes.filter(({ date }) => date >= from && date < to),
});

/** A simulated successor: the same scenes as VIIRS files, 3 % more gain and 0.015 higher, with noise of its own. */
async function successorOf({ tile, grid, scenes }, { shift = 0.015, noise = 0.005 } = {}) {
  const [folder, random] = [temporaryFolder(), seededRandom(1)];
  const planes = await readScenes(scenes, grid, { x: 0, y: 0, ...grid });
  for (const [at, { values, flags }] of planes.entries()) {
    const { date } = scenes[at];
    const name = `VJ113A1.A${yearOf(date)}${String(dayOfYear(date)).padStart(3, '0')}.${tile}.002.2025001000000`;
    const write = (layer, scale, nodata, pixels) => {
      const layout = { grid, tile: blockSizeFor(grid), bands: [{ name: `simulated ${layer}`, scale }], nodata };
      return writeStack(join(folder, `${name}.500_m_16_days_${layer}.tif`), layout, () => pixels);
    };
    const higher = (value) => Math.min(SCALE, Math.round(1.03 * value + SCALE * (shift + noise * random.normal())));
    await write(
      'NDVI',
      1 / SCALE,
      -15000,
      values.map((value) => (value === NODATA ? -15000 : higher(value))),
    );
    await write(
      'pixel_reliability',
      1,
      -1,
      Int16Array.from(flags, (flag) => RELIABILITY[flag]),
    );
  }
  return (await discover([folder], { scratch: temporaryFolder() })).tiles[0];
}

/** The mean difference of two stores' `filled` on the good cells of some dates. */
async function stepBetween(store, other, { tile, scenes }) {
  const differences = [];
  for (const { date } of scenes) {
    const read = (from, band) => readBand(from, date, band, { tile });
    const [a, b, flags] = await Promise.all([read(store, 'filled'), read(other, 'filled'), read(other, 'flag')]);
    flags.forEach((flag, cell) => flag === Flag.good && differences.push((a[cell] - b[cell]) / SCALE));
  }
  return differences.reduce((sum, one) => sum + one) / differences.length;
}

/** One store carries on with the successor from `handover`, and another with the product that it has. */
async function handOver(all, overlapFrom, handover) {
  const [store, unbroken] = [emptyStore(), emptyStore()];
  const [ours, theirs] = [pipelineOn(store), pipelineOn(unbroken)];
  const history = {
    ...asArchive(between(all, '', handover))[0],
    publishFrom: between(all, '', handover).scenes.at(-1).date,
  };
  await Promise.all([ours.submit(history), theirs.submit(history)]);
  const [successor, after] = [await successorOf(between(all, overlapFrom)), between(all, handover)];
  const [outcome, expected] = await Promise.all([ours.submit(successor), theirs.submit(after)]);
  const confirmed = ({ alerts }) => alerts.filter(({ confirmedOn }) => confirmedOn >= handover).length;
  return {
    store,
    outcome,
    step: await stepBetween(store, unbroken, after),
    alerts: [outcome, expected].map(confirmed),
  };
}

const DATES = datesBetween('terra', '2020-01-01', '2022-06-30');
const simulated = (dates = DATES) => simulate(new Landscape({ width: 12, height: 10 }), dates);

describe('a MODIS tile that is given VIIRS', () => {
  it('carries on without a step or an alert, and says how it corrects the successor', async () => {
    const { store, outcome, step, alerts } = await handOver(await simulated(), '2021', '2022');
    expect([Math.abs(step) < 0.001, alerts]).toEqual([true, [0, 0]]);
    expect(outcome.checks.notes).toEqual([
      expect.stringMatching(/takes vnp13 as 0\.9(69|7[01])\d x value - 0\.01[45]\d, from \d\d comp/),
    ]);
    expect((await readJson(store, 'h12v10/2022-01-01/item.json')).properties['verdure:product']).toBe('vnp13');
  });

  it('leaves a step of under 0.003 on Mohinora, and no alert that MODIS would not have raised', async (context) => {
    needData(context);
    const [all] = (await discover([join(DATA, 'mohinora')], { scratch: temporaryFolder() })).tiles;
    const { step, alerts } = await handOver(between(all, '2013', '2023'), '2020', '2022');
    expect(Math.abs(step)).toBeLessThan(0.003);
    expect(alerts[0]).toBeLessThanOrEqual(alerts[1]);
  });

  it('learns the overlap a date at a time, refuses to carry on before it has, and prefers its own product', async () => {
    const all = await simulated(DATES.slice(-16));
    const [store, successor] = [emptyStore(), await successorOf(all, { noise: 0 })];
    const pipeline = pipelineOn(store, { settings: { screen: 'off' } });
    await pipeline.submit(between(all, '', DATES.at(-1)));
    const requests = asStream(successor);
    await expect(pipeline.submit(requests.at(-1))).rejects.toThrow(
      /VJ113A1.* needs 6 composites.*has 0.*its own --tile/,
    );

    const outcomes = await pipeline.submitAll(requests);
    expect(outcomes.map(({ revisions }) => revisions.length)).toEqual([...Array(15).fill(0), 7]);
    expect((await pipeline.submit(successor)).status).toBe('unchanged');
    await pipeline.submit(on(all, DATES.at(-1)));
    const { properties } = await readJson(store, `h12v10/${DATES.at(-1)}/item.json`);
    expect([properties['verdure:product'], properties['verdure:scenes'].length]).toEqual(['mod13', 1]);
  });

  it('learns nothing from scenes that disagree with its own', async () => {
    const all = await simulated(DATES.slice(-12));
    const pipeline = pipelineOn(emptyStore());
    await pipeline.submit(between(all, '', DATES.at(-1)));
    await expect(pipeline.submit(await successorOf(all, { shift: -0.3 }))).rejects.toThrow(/agree, and has 0/);
  });
});
