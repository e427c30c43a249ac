import { VerdureError } from '../../errors.js';
import { cropGrid } from '../../raster/align.js';
import { firstAndCount, groupBy } from '../../util/collections.js';
import type { Delivery } from '../../window/delivery.js';
import { coverOf } from '../area.js';
import { productNamed } from '../names/products.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { parseMask } from '../products/stated.js';
import { inferCalendar } from './calendars.js';
import type { Candidate } from './candidates.js';
import { checkSize, clipToBbox, chooseTileGrid } from './grids.js';
import { pair, type Pairing } from './pairing.js';
import { checkReliability, noteUntaggedFill } from './pixel-checks.js';
import { assignRoles, type BandAssignment } from './roles.js';
import { taggedScaling } from './scaling.js';
import { buildScenes } from './scenes.js';
import { settleSentinelOffsets } from './sentinel-offset.js';

const LONG_STACK = 16;

function noteUnchecked(pairings: Pairing[], { profile }: BandAssignment, notes: Notes): void {
  const unchecked = pairings.filter(({ quality }) => !quality).map(({ values }) => values[0]);
  const labels = firstAndCount([...new Set(unchecked.map(({ image }) => image.label))]);
  if (unchecked.length > 0 && unchecked.length < pairings.length) {
    const dates = firstAndCount(unchecked.map(({ date }) => date!));
    notes.warnings.push(
      `There is no quality layer for ${dates} (${unchecked[0].label}), so those values are marginal. Add it, or check --mask.`,
    );
  } else if (unchecked.length > 0 && (profile.composites || unchecked[0].role === 'red')) {
    const cause = `There is no quality layer for ${labels}, so clouds that were not masked count as data.`;
    notes.warnings.push(`${cause} If there is one, name it with --mask.`);
  }
}

/** One date may lack its mask, but if a whole series does, the name is wrong. */
function checkMaskFound(pairings: Pairing[], { mask }: DiscoverOptions, notes: Notes): void {
  if (!mask || pairings.some(({ quality }) => quality?.role === 'cloud-mask')) return;
  const cause = `No layer named ${JSON.stringify(parseMask(mask).name)} goes with ${pairings[0].values[0].label}.`;
  if (pairings.every(({ date }) => date === pairings[0].date))
    return void notes.warnings.push(`${cause} Check --mask.`);
  throw new VerdureError('INPUT', `${cause} Give --mask a word of the mask's file name or band description.`);
}

function noScenesError(candidates: Candidate[], { index }: BandAssignment): VerdureError {
  const { label, layer } = candidates[0];
  const cause = `${label} is a ${layer} layer, and there is no ${index.toUpperCase()} with it.`;
  return new VerdureError(
    'INPUT',
    `${cause} Add the index or its red and near-infrared bands, or check --index, --bands and --mask.`,
  );
}

/** One tile's scenes, ready to be read. Undefined when the tile lies outside `bbox` or the area. */
export async function buildDelivery(tile: string, candidates: Candidate[], options: DiscoverOptions, notes: Notes) {
  const assignment = assignRoles(tile, candidates, options, notes);
  const { profile, index } = assignment;
  const pairings = pair(assignment, notes);
  if (pairings.length === 0) throw noScenesError(candidates, assignment);
  const leads = pairings.map(({ values }) => values[0]);
  const calendar = inferCalendar(profile, leads, options.calendar);

  const extentVaries = !!profile.reflectance || leads.some(({ exportPart }) => exportPart);
  let grid = chooseTileGrid(tile, pairings, extentVaries, !profile.composites);
  const { bbox, outline } = options;
  const cover = outline && (await coverOf(outline, grid, leads[0].label));
  if (bbox || outline) {
    const region = bbox ? await clipToBbox(leads[0].label, grid, bbox) : cover?.bounds;
    if (!region) return undefined;
    grid = cropGrid(grid, region);
  }
  checkSize(leads[0].label, grid);
  if (grid.crs.keys.length === 0) {
    notes.warnings.push(`${leads[0].image.label} has no coordinate system, so the results will have none.`);
  }
  checkMaskFound(pairings, options, notes);
  noteUnchecked(pairings, assignment, notes);
  const scenes = await buildScenes(pairings, assignment, grid, options, notes);
  if (cover) for (const { source } of scenes) source.area = cover.mask;

  if (profile.id === 'mod13' && !assignment.certain) await checkReliability(scenes, grid);
  const userScaling =
    options.offset ?? options.scale ?? (options.product ? productNamed(options.product).scaling : undefined);
  if (profile.id === 'sentinel-2' && userScaling === undefined) {
    const clues = leads.map((lead, at) => ({
      scene: scenes[at],
      named: !!lead.scaling || !!taggedScaling(lead)?.offset,
      // ESA's own JPEG 2000 files always have the offset that their baseline implies, so they need no check.
      certain: !!(lead.scaling && lead.image.gdal),
    }));
    await settleSentinelOffsets(clues, grid, notes);
  }
  if (!options.trustValues) await noteUntaggedFill(scenes, grid, notes);
  for (const stack of groupBy(
    scenes.flatMap(({ source }) => source.layers),
    ({ path }) => path,
  ).values()) {
    if (stack.length >= LONG_STACK) for (const layer of stack) layer.scratch = options.scratch;
  }
  const { skipBad } = options;
  return {
    tile,
    product: profile.id,
    productGuessed: !assignment.certain,
    index,
    ...calendar,
    grid,
    extentVaries,
    scenes,
    skipBad,
  } satisfies Delivery;
}
