import { blocksOf } from '../raster/blocks.js';
import { Flag, type Region } from '../raster/cube.js';
import { concurrently } from '../util/concurrently.js';
import { keptCalendar } from '../window/compositing.js';
import type { Delivery } from '../window/delivery.js';
import { placeScenes } from '../window/timeline.js';
import { needingCalendar } from './candidates.js';
import { Gallery } from './gallery.js';
import { notesOn } from './notes.js';
import { defaultAreaCount, chooseSampleAreas } from './sample.js';
import { Scoreboard, type ScenarioResult } from './scoreboard.js';
import type { Comparison } from './trial.js';
import type { Evaluators } from './worker.js';

/** The search for land reads this many scenes at a time. It reads more only if they show no land. */
const SURVEY_SCENES = 6;
const SURVEY_ROWS = 512;

export interface EvaluationJob {
  comparison: Comparison;
  /** The side of a sample area, in pixels (`--window-size`). */
  windowSize: number;
  /** How many sample areas to evaluate (`--windows`). The default shares a fixed budget between `tiles` tiles. */
  windows?: number;
  tiles: number;
  workers: Evaluators;
  /** `done` runs from 0 to 1. */
  progress: (done: number) => void;
}

/** What was found on one tile. Plain JSON. */
export interface TileResult extends Pick<Delivery, 'tile' | 'product' | 'index' | 'calendar'> {
  width: number;
  height: number;
  dates: { count: number; first: string; last: string };
  /** In these JSON keys, "window" means a sample area. */
  sample: { windowSize: number; windowsWithLand: number; windows: Region[] };
  notes: string[];
  ranking: ReturnType<Scoreboard['ranking']>;
  scenarios: ScenarioResult[];
}

export interface Evaluation {
  result: TileResult;
  gallery: Gallery;
}

/** Run every scenario with every candidate on a tile's sample areas. Each worker holds one area in memory. */
export async function evaluateTile(delivery: Delivery, job: EvaluationJob): Promise<Evaluation> {
  const { comparison, windowSize: areaSize, workers } = job;
  const { tile, product, index, calendar, grid } = delivery;
  const dates = datesOf(delivery, comparison);
  const wanted = job.windows ?? defaultAreaCount(areaSize, dates.length, job.tiles);
  const all = blocksOf(grid, { width: areaSize, height: areaSize });
  const land = all.length > wanted ? await surveyLand(delivery, job) : all.map(() => 1);
  const areas = chooseSampleAreas(land, wanted, comparison.seed).map((at) => all[at]);

  const [scoreboard, gallery] = [new Scoreboard(comparison), new Gallery(grid, areas, areaSize)];
  const flagCounts = new Array<number>(Flag.water + 1).fill(0);
  let done = 0;
  await concurrently(areas, workers.size, async (region, area) => {
    const cube = await workers.run('readSampleArea', { ...delivery, region });
    for (const flag of cube.flags) flagCounts[flag]++;
    await concurrently(comparison.scenarios, workers.size, async (scenario) => {
      const examples = gallery.examplesWanted(area);
      const result = await workers.run('runTrial', { comparison, scenario, region, cube, examples });
      if (result) for (const collector of [scoreboard, gallery]) collector.add(area, scenario, result);
      job.progress(++done / (areas.length * comparison.scenarios.length));
    });
  });

  const scenarios = scoreboard.results();
  const result = {
    ...{ tile, product, index, calendar, width: grid.width, height: grid.height },
    dates: { count: dates.length, first: dates[0], last: dates[dates.length - 1] },
    sample: { windowSize: areaSize, windowsWithLand: land.filter(Boolean).length, windows: areas },
    notes: notesOn(calendar, comparison, scenarios, flagCounts),
    ranking: scoreboard.ranking(),
    scenarios,
  };
  return { result, gallery };
}

/** The tile's dates. Like the pipeline, it refuses a series that is too long on any calendar that will be used. */
function datesOf({ tile, calendar, scenes }: Delivery, comparison: Comparison): string[] {
  const records = scenes.map((scene) => ({ ...scene, roles: '', digest: '' }));
  const kept = keptCalendar(calendar, needingCalendar(comparison.candidates).length > 0);
  if (kept !== calendar) placeScenes(tile, kept, [], records);
  return placeScenes(tile, calendar, [], records).map(({ date }) => date);
}

/** Count the land pixels in each possible sample area of the tile, row by row. */
async function surveyLand(delivery: Delivery, { windowSize: areaSize, workers }: EvaluationJob): Promise<number[]> {
  const { grid } = delivery;
  const strips = blocksOf(grid, { width: grid.width, height: areaSize * Math.ceil(SURVEY_ROWS / areaSize) });
  const rounds = Math.ceil(delivery.scenes.length / SURVEY_SCENES);
  for (let round = 0; ; round++) {
    const scenes = delivery.scenes.filter((_, at) => at % rounds === round);
    const count = (rows: Region) => workers.run('countLand', { ...delivery, scenes, rows, areaSize });
    const land = (await concurrently(strips, workers.size, count)).flat();
    if (land.some(Boolean) || round === rounds - 1) return land;
  }
}
