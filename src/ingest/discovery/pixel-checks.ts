import { VerdureError } from '../../errors.js';
import type { Grid } from '../../raster/grid.js';
import { spread } from '../../util/collections.js';
import type { Scene } from '../../window/delivery.js';
import type { Layer } from '../../window/scene-source.js';
import type { Notes } from '../options.js';
import { LIKELY_FILLS } from '../products/profiles.js';
import { readLayers } from '../read/layers.js';
import { readSample } from './sample.js';

/** Checks that sample the pixels when names leave a doubt. They throw or warn, but never change how a file is read. */

const SAMPLE_SCENES = 8;
const SAMPLE_ROWS = 128;
/** A small tile is sampled on more dates, up to this many cells and scenes. */
const SAMPLE_CELLS = 2 ** 20;
const MAX_SAMPLE_SCENES = 256;

const layerIn = ({ source }: Scene, role: string): Layer | undefined => source.layers.find((l) => l.role === role);

/** Read the middle rows of each layer. */
async function readMiddleRows(layers: Layer[], grid: Grid) {
  const height = Math.min(SAMPLE_ROWS, grid.height);
  const readings = await readLayers(layers, grid, { x: 0, y: (grid.height - height) >> 1, width: grid.width, height });
  return layers.map((layer) => readings.get(layer)!).map(({ samples, covered }) => (covered ? samples : []));
}

/** Sample the quality codes of a few scenes, leaving out 0 and fill values. */
export function readCodes(layers: Layer[], grid: Grid): Promise<number[]> {
  return readSample(
    spread(layers, SAMPLE_SCENES),
    grid,
    (code) => code > 0 && code < 65535 && (code < 252 || code > 255),
  );
}

/** Catch VIIRS being read as MODIS. Their layers have the same names, but VIIRS reliability has twelve ranks. */
export async function checkReliability(scenes: Scene[], grid: Grid): Promise<void> {
  const layers = scenes.flatMap((scene) => layerIn(scene, 'reliability') ?? []);
  const codes = layers.length > 0 ? await readCodes(layers, grid) : [];
  const strange = codes.filter((code) => code > 4);
  if (strange.length <= codes.length / 100) return;
  const cause = `${layers[0].label} holds codes such as ${strange[0]}, but MODIS reliability runs from 0 to 3.`;
  throw new VerdureError('INPUT', `${cause} If it is VIIRS, give --product vnp13.`);
}

/** Warn about a likely fill value in files with no nodata tag: a round number that is a valid index, but too common. */
export async function noteUntaggedFill(scenes: Scene[], grid: Grid, notes: Notes): Promise<void> {
  const indices = scenes.flatMap((scene) => layerIn(scene, 'ndvi') ?? layerIn(scene, 'evi') ?? []);
  const untagged = indices.filter(({ nodata, offset, gdal }) => nodata.length === 0 && offset === 0 && !gdal);
  const affordable = Math.floor(SAMPLE_CELLS / (grid.width * Math.min(SAMPLE_ROWS, grid.height)));
  const layers = spread(untagged, Math.max(SAMPLE_SCENES, Math.min(MAX_SAMPLE_SCENES, affordable)));
  const seen = await readMiddleRows(layers, grid);
  for (const fill of LIKELY_FILLS.filter((code) => Math.abs(code * untagged[0]?.scale) <= 1)) {
    const shares = seen.map((samples) => {
      let count = 0;
      for (let cell = 0; cell < samples.length; cell++) if (samples[cell] === fill) count++;
      return count < 10 ? 0 : count / samples.length;
    });
    const most = Math.max(...shares);
    if (most < 0.02) continue;
    const { label, band } = layers[shares.indexOf(most)];
    const name = band > 1 ? `${label} band ${band}` : label;
    const cause = `${name} has no nodata value, and ${Math.round(100 * most)} % of it is exactly ${fill}.`;
    notes.warnings.push(`${cause} If those pixels were masked, give --nodata ${fill}.`);
  }
}
