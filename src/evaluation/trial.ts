import { methodNamed } from '../methods/registry.js';
import { NODATA, type Cube, type Region } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { hashToUnit, seededRandom, type Random } from '../util/random.js';
import type { Candidate } from './candidates.js';
import { estimateFrom, prepare, type Prepared, type Recipe, type Scored } from './estimate.js';
import { firstPublished } from './live.js';
import { compare, type Tally } from './metrics.js';
import { PROTOCOLS, whatIsScored, type Scenario } from './protocols.js';

/** What is compared, and how it is scored. */
export interface Comparison {
  candidates: Candidate[];
  scenarios: Scenario[];
  seed: number;
  /** Vegetation is this index value and above. */
  threshold: number;
  trendOptions: OptionValues;
}

/** One scenario on one sample area. */
export interface Trial {
  comparison: Comparison;
  scenario: Scenario;
  region: Region;
  cube: Cube;
  /** How many pixels' series to return. */
  examples: number;
}

/** One pixel through a trial. NODATA where there is no value. */
export interface Example {
  x: number;
  y: number;
  days: readonly number[];
  shown: number[];
  truth: number[];
  /** One for each candidate. */
  estimates: number[][];
}

export interface TrialResult {
  /** One for each candidate. `errors` is each pixel's MAE. */
  scores: { tally: Tally; errors: Float32Array; seconds: number }[];
  examples: Example[];
}

/**
 * Give every candidate the same problem, and score them. Returns undefined if the sample area has no cell to score.
 * What is hidden depends only on the seed, the scenario and the area, so runs with other candidates are comparable.
 */
export function runTrial({ comparison, scenario, region, cube: original, ...trial }: Trial): TrialResult | undefined {
  const { candidates, seed, threshold, trendOptions } = comparison;
  const random = seededRandom(Math.floor(hashToUnit(seed, region.x, region.y, scenario.level) * 2 ** 32));
  const { cube, truth } = PROTOCOLS[scenario.protocol].pose(original, random, scenario.level);
  const pixels = cube.width * cube.height;
  const counts = scoredCounts(cube, truth);
  if (counts.every((count) => count === 0)) return undefined;

  const chosen = choosePixels(counts, trial.examples, random);
  const seriesOf = (values: Int16Array, pixel: number): number[] => cube.days.map((_, t) => values[t * pixels + pixel]);
  const examples = chosen.map((pixel): Example => ({
    x: region.x + (pixel % cube.width),
    y: region.y + Math.floor(pixel / cube.width),
    days: cube.days,
    shown: seriesOf(cube.values, pixel),
    truth: seriesOf(truth, pixel),
    estimates: [],
  }));

  // Candidates share the screen's work, though each is charged its time.
  const shared = new Map<string, Timed<Prepared>>();
  const withHindsight = (recipe: Recipe, scored: Scored): Timed<Int16Array> => {
    const key = [recipe.screen, recipe.method.needsCalendar && cube.perYear === 0].join();
    const prepared = shared.get(key) ?? timed(() => prepare(cube, recipe));
    shared.set(key, prepared);
    const { result, seconds } = timed(() => estimateFrom(prepared.result, recipe, scored, trendOptions));
    return { result, seconds: prepared.seconds + seconds };
  };

  const scores = candidates.map((candidate) => {
    const recipe = { ...candidate, method: methodNamed(candidate.method) };
    const { result: estimates, seconds } =
      scenario.protocol === 'live'
        ? timed(() => firstPublished({ cube, truth }, recipe))
        : withHindsight(recipe, whatIsScored(scenario, candidate));
    chosen.forEach((pixel, at) => examples[at].estimates.push(seriesOf(estimates, pixel)));
    return { ...compare(truth, estimates, pixels, threshold), seconds };
  });
  return { scores, examples };
}

interface Timed<Result> {
  result: Result;
  seconds: number;
}

function timed<Result>(work: () => Result): Timed<Result> {
  const began = performance.now();
  const result = work();
  return { result, seconds: (performance.now() - began) / 1000 };
}

/** Count each pixel's cells to score. A pixel with no observation left has none, since no method fills it. */
function scoredCounts({ width, height, values }: Cube, truth: Int16Array): Uint32Array {
  const pixels = width * height;
  const [counts, seen] = [new Uint32Array(pixels), new Uint8Array(pixels)];
  for (let cell = 0; cell < truth.length; cell++) {
    if (truth[cell] !== NODATA) counts[cell % pixels]++;
    if (values[cell] !== NODATA) seen[cell % pixels] = 1;
  }
  return counts.map((count, pixel) => count * seen[pixel]);
}

/** Choose example pixels at random, favouring those with many scored cells. The methods' results play no part. */
function choosePixels(counts: Uint32Array, wanted: number, random: Random): number[] {
  return Array.from(counts, (count, pixel) => ({ pixel, rank: count * random.uniform() }))
    .filter(({ rank }) => rank > 0)
    .sort((a, b) => b.rank - a.rank)
    .slice(0, wanted)
    .map(({ pixel }) => pixel);
}
