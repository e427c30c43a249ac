import { blocksOf } from '../../raster/blocks.js';
import { isObserved, SCALE, type Region } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import { firstAndCount, spread } from '../../util/collections.js';
import type { Scene } from '../../window/delivery.js';
import { OFFSET_FROM, settleOffsets, type OffsetEvidence } from '../../window/scene-offset.js';
import { isComputed, withSentinelOffset, type SceneSource } from '../../window/scene-source.js';
import type { Notes } from '../options.js';
import { readLayers } from '../read/layers.js';
import { flagsFrom } from '../read/scenes.js';
import { fillTest } from '../read/values.js';

const AREA = { width: 256, height: 256 };
const MAX_AREAS = 9;
const MIN_PIXELS = 20;
/** These levels are reflectances times 10000, as stored. With the offset, not even water or shadow is this dark. */
const TOO_DARK = 800;
/** With the offset, vegetation's red stays above this. */
const DARK_PLANT = 950;
/** With the offset, the densest vegetation's red is below this. Brighter red is haze. */
const BRIGHT_PLANT = 1900;
/** Near-infrared exceeds red by this much only in vegetation. The difference does not depend on the offset. */
const PLANT_CONTRAST = 1500;

const quantile = (values: number[], share: number): number =>
  Math.round(Float32Array.from(values).sort()[Math.floor(share * (values.length - 1))]);

/** The red and near-infrared of an area's clear pixels. */
async function readClearPixels(source: SceneSource, grid: Grid, area: Region): Promise<number[][]> {
  const readings = await readLayers(source.layers, grid, area);
  const flags = flagsFrom(source, readings, area);
  const [red, nir] = source.layers.slice(0, 2).map((layer) => {
    const { samples } = readings.get(layer)!;
    const isFill = fillTest(layer, samples);
    return Float32Array.from(samples, (stored) => (isFill(stored) ? NaN : stored * layer.scale * SCALE));
  });
  const clear = [...flags.keys()].filter((cell) => isObserved(flags[cell]) && !Number.isNaN(red[cell] + nir[cell]));
  return [red, nir].map((band) => clear.map((cell) => band[cell]));
}

/** What a scene's pixels show of its offset. It reads areas across the scene until one of them shows it. */
async function measureOffset(source: SceneSource, grid: Grid): Promise<OffsetEvidence> {
  let evidence: OffsetEvidence = {};
  const areas = spread(blocksOf(grid, AREA), MAX_AREAS);
  const middle = areas.length >> 1;
  for (const area of [...areas.slice(middle), ...areas.slice(0, middle)]) {
    const [red, nir] = await readClearPixels(source, grid, area);
    if (red.length < MIN_PIXELS) continue;
    const plants = red.filter((level, at) => nir[at] - level > PLANT_CONTRAST);
    const darkestPlants = plants.length >= MIN_PIXELS ? quantile(plants, 0.05) : Infinity;
    const levels: [number, number] = [quantile(red, 0.5), quantile(nir, 0.5)];
    if (quantile(red, 0.05) < TOO_DARK || darkestPlants < DARK_PLANT) return { seen: false, levels };
    if (darkestPlants < BRIGHT_PLANT) return { seen: true, levels };
    if (!evidence.levels) evidence = { levels };
  }
  return evidence;
}

/**
 * Set the offset of each Sentinel-2 scene. `named` says whether tags or a name gave the offset that its layers have
 * now, and `certain` that they need no check.
 */
export async function settleSentinelOffsets(
  scenes: { scene: Scene; named: boolean; certain: boolean }[],
  grid: Grid,
  notes: Notes,
): Promise<void> {
  const doubtful = scenes.filter(({ scene, certain }) => !certain && isComputed(scene.source));
  for (const { scene, named } of doubtful) {
    const { source } = scene;
    const measured = await measureOffset(source, grid);
    source.offsetEvidence = { ...(named && { named: source.layers[0].offset !== 0 }), ...measured };
  }
  const evidence = doubtful.map(({ scene }) => ({ date: scene.date, ...scene.source.offsetEvidence }));
  const offsetOpen = evidence.filter(({ seen }) => seen !== undefined).length < 2;
  const [changed, unknown]: string[][] = [[], []];
  settleOffsets(evidence).forEach(({ has, known }, at) => {
    const { scene } = doubtful[at];
    if (has !== (scene.source.layers[0].offset !== 0)) changed.push(scene.label);
    if (!known && scene.date >= OFFSET_FROM) unknown.push(scene.label);
    scene.source = { ...withSentinelOffset(scene.source, has), offsetOpen };
  });
  const advice = 'To state it for all scenes, give --product sentinel-2-offset or sentinel-2-harmonized.';
  if (changed.length > 0) {
    notes.warnings.push(
      `Sentinel-2's offset of 1000 was settled from the pixels for ${firstAndCount(changed)}. ${advice}`,
    );
  }
  if (unknown.length > 0) {
    const cause = `Nothing shows whether ${firstAndCount(unknown)} has Sentinel-2's offset of 1000`;
    notes.warnings.push(`${cause}, so it follows the tile's stored scenes, or else has none. ${advice}`);
  }
}
