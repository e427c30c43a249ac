import { blocksOf } from '../../raster/blocks.js';
import { isObserved, SCALE, type Region } from '../../raster/cube.js';
import type { Grid } from '../../raster/grid.js';
import { firstAndCount, spread } from '../../util/collections.js';
import type { Scene } from '../../window/delivery.js';
import { OFFSET_FROM, settleOffsets, type OffsetEvidence } from '../../window/scene-offset.js';
import { isComputed, withSentinelOffset, type Layer, type SceneSource } from '../../window/scene-source.js';
import type { Notes } from '../options.js';
import { readLayers, type Reading } from '../read/layers.js';
import { flagsFrom } from '../read/scenes.js';
import { fillTest } from '../read/values.js';

const AREA = { width: 256, height: 256 };
const MAX_AREAS = 9;
/** Scenes are read in batches, since one chunk of a stack may hold the bands of all its dates. */
const BATCH = 64;
const MIN_PIXELS = 20;
/** About this many pixels of an area are looked at. */
const MAX_PIXELS = 8192;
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
function clearPixels(source: SceneSource, readings: Map<Layer, Reading>, area: Region): number[][] {
  const flags = flagsFrom(source, readings, area);
  const bands = source.layers.slice(0, 2).map((layer) => {
    const { samples } = readings.get(layer)!;
    return { samples, isFill: fillTest(layer, samples), gain: layer.scale * SCALE };
  });
  const pixels: number[][] = [[], []];
  const stride = Math.ceil(flags.length / MAX_PIXELS) | 1;
  for (let cell = 0; cell < flags.length; cell += stride) {
    if (!isObserved(flags[cell]) || bands.some(({ samples, isFill }) => isFill(samples[cell]))) continue;
    bands.forEach(({ samples, gain }, band) => pixels[band].push(samples[cell] * gain));
  }
  return pixels;
}

/** What clear pixels show of the offset. Nothing if there are fewer than `minPixels`. */
function evidenceIn([red, nir]: number[][], minPixels: number): OffsetEvidence {
  if (red.length < minPixels) return {};
  const plants = red.filter((level, at) => nir[at] - level > PLANT_CONTRAST);
  const darkestPlants = plants.length >= minPixels ? quantile(plants, 0.05) : Infinity;
  const levels: [number, number] = [quantile(red, 0.5), quantile(nir, 0.5)];
  if (quantile(red, 0.05) < TOO_DARK || darkestPlants < DARK_PLANT) return { seen: false, levels };
  return darkestPlants < BRIGHT_PLANT ? { seen: true, levels } : { levels };
}

/** Add to each scene's evidence what its pixels show. Areas across the tile are read until one of them shows it. */
async function measureOffsets(sources: SceneSource[], grid: Grid): Promise<void> {
  const minPixels = Math.min(MIN_PIXELS, Math.ceil((grid.width * grid.height) / 2));
  const areas = spread(blocksOf(grid, AREA), MAX_AREAS);
  const middle = areas.length >> 1;
  for (const area of [...areas.slice(middle), ...areas.slice(0, middle)]) {
    const open = sources.filter(({ offsetEvidence }) => offsetEvidence?.seen === undefined);
    for (let first = 0; first < open.length; first += BATCH) {
      const batch = open.slice(first, first + BATCH);
      const readings = await readLayers(
        batch.flatMap(({ layers }) => layers),
        grid,
        area,
      );
      for (const source of batch) {
        const found = evidenceIn(clearPixels(source, readings, area), minPixels);
        source.offsetEvidence = { ...source.offsetEvidence, ...found };
      }
    }
  }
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
    scene.source.offsetEvidence = named ? { named: scene.source.layers[0].offset !== 0 } : {};
  }
  await measureOffsets(
    doubtful.map(({ scene }) => scene.source),
    grid,
  );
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
