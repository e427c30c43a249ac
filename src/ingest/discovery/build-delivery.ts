import { VerdureError } from '../../errors.js';
import { cropGrid } from '../../raster/align.js';
import { firstAndCount, groupBy } from '../../util/collections.js';
import type { Delivery } from '../../window/delivery.js';
import { productNamed } from '../names/products.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { inferCalendar } from './calendars.js';
import type { Candidate } from './candidates.js';
import { checkSize, clipToBbox, chooseTileGrid } from './grids.js';
import { pair, type Pairing } from './pairing.js';
import { checkReliability, checkSentinelOffset, noteUntaggedFill } from './pixel-checks.js';
import { assignRoles, type BandAssignment } from './roles.js';
import { buildScenes } from './scenes.js';

const LONG_STACK = 16;

function noteUnchecked(pairings: Pairing[], { profile }: BandAssignment, notes: Notes): void {
  const unchecked = pairings.filter(({ quality }) => !quality).map(({ values }) => values[0]);
  const labels = firstAndCount([...new Set(unchecked.map(({ image }) => image.label))]);
  if (unchecked.length > 0 && unchecked.length < pairings.length) {
    const dates = firstAndCount(unchecked.map(({ date }) => date!));
    notes.warnings.push(
      `There is no quality layer for ${dates} (${unchecked[0].label}), so those values are marginal.`,
    );
  } else if (unchecked.length > 0 && (profile.composites || unchecked[0].role === 'red')) {
    notes.warnings.push(`There is no quality layer for ${labels}, so clouds that were not masked count as data.`);
  }
}

function noScenesError(candidates: Candidate[], { index }: BandAssignment): VerdureError {
  const { label, layer } = candidates[0];
  const cause = `${label} is a ${layer} layer, and there is no ${index.toUpperCase()} with it.`;
  return new VerdureError('INPUT', `${cause} Add the index or its red and near-infrared bands, or check --index.`);
}

/** One tile's scenes, ready to be read. Undefined when the tile lies outside `bbox`. */
export async function buildDelivery(tile: string, candidates: Candidate[], options: DiscoverOptions, notes: Notes) {
  const assignment = assignRoles(tile, candidates, options, notes);
  const { profile, index } = assignment;
  const pairings = pair(assignment, notes);
  if (pairings.length === 0) throw noScenesError(candidates, assignment);
  const leads = pairings.map(({ values }) => values[0]);
  const calendar = inferCalendar(profile, leads);

  const extentVaries = !!profile.reflectance || leads.some(({ exportPart }) => exportPart);
  let grid = chooseTileGrid(tile, pairings, extentVaries, !profile.composites);
  if (options.bbox) {
    const region = await clipToBbox(leads[0].label, grid, options.bbox);
    if (!region) return undefined;
    grid = cropGrid(grid, region);
  }
  checkSize(leads[0].label, grid);
  if (grid.crs.keys.length === 0) {
    notes.warnings.push(`${leads[0].image.label} has no coordinate system, so the results will have none.`);
  }
  noteUnchecked(pairings, assignment, notes);
  const scenes = await buildScenes(pairings, assignment, grid, options, notes);

  if (profile.id === 'mod13' && !assignment.certain) await checkReliability(scenes, grid);
  const userScaling =
    options.offset ?? options.scale ?? (options.product ? productNamed(options.product).scaling : undefined);
  if (profile.id === 'sentinel-2' && userScaling === undefined) {
    // ESA's own JPEG 2000 files always have the offset that their baseline implies, so they need no check.
    const doubtful = scenes.filter((_, at) => !(leads[at].scaling && leads[at].image.gdal));
    await checkSentinelOffset(doubtful, grid);
  }
  await noteUntaggedFill(scenes, grid, notes);
  for (const stack of groupBy(
    scenes.flatMap(({ source }) => source.layers),
    ({ path }) => path,
  ).values()) {
    if (stack.length >= LONG_STACK) for (const layer of stack) layer.scratch = options.scratch;
  }
  return { tile, product: profile.id, index, calendar, grid, extentVaries, scenes } satisfies Delivery;
}
