import { encode } from 'fast-png';
import type { Size } from '../../raster/blocks.js';
import { cssColour, ERROR_RAMP, shade } from '../../raster/colours.js';
import type { Evaluation } from '../evaluate.js';
import type { ScenarioResult } from '../scoreboard.js';
import { byError, count, fixed } from '../wording.js';
import { markup, type Markup } from './html.js';

const SHADES = 32;
const NOT_SCORED = [205, 212, 216];

export const RAMP_COLOURS = ERROR_RAMP.map(cssColour);
const PALETTE = [
  ...Array.from({ length: SHADES }, (_, step) => [...shade(ERROR_RAMP, step / (SHADES - 1))]),
  NOT_SCORED,
];

function imageOf(errors: Float32Array, size: Size, top: number): string {
  const data = Uint8Array.from(errors, (error) =>
    Number.isNaN(error) ? SHADES : Math.round(Math.min(1, error / top) * (SHADES - 1)),
  );
  const png = encode({ ...size, data, channels: 1, palette: PALETTE });
  return `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
}

/** Each method's MAE by pixel, best first, on one colour scale. */
export function errorMaps({ result, gallery }: Evaluation, { name, scores }: ScenarioResult): Markup {
  const sorted = byError(scores);
  // Scale by the median method, so that one very bad method does not wash out the other maps.
  const top = Math.max(0.01, Math.ceil(200 * sorted[Math.floor(sorted.length / 2)].mae) / 100);
  const figures = sorted.map((score) => {
    const image = imageOf(gallery.maps.get(name)![scores.indexOf(score)], gallery.size, top);
    return markup`<figure><img src="${image}" alt="Error map of ${score.method}">
      <figcaption>${score.method} <span>${fixed(score.mae, 4)}</span></figcaption></figure>`;
  });
  const areas = result.sample.windows;
  const which = gallery.frames.length < areas.length ? `first ${count(gallery.frames.length)} sample` : 'sample';
  return markup`<p class="aside">Each pixel's MAE, ${gallery.isWhole ? 'on the grid of the tile' : `with the ${which} areas side by side`}.
      Grey was not scored.</p>
    <p class="scale">0 <i style="background: linear-gradient(90deg, ${RAMP_COLOURS.join(', ')})"></i> ${top} and above</p>
    <div class="maps">${figures}</div>`;
}

/** Where the sample areas lie in the tile. */
export function sampleMap({ result: { width, height, sample } }: Evaluation): Markup {
  const minSide = Math.max(width, height) / 50;
  const marks = sample.windows
    .slice(0, 2000)
    .map(
      (at) =>
        markup`<rect x="${at.x}" y="${at.y}" width="${Math.max(minSide, at.width)}" height="${Math.max(minSide, at.height)}"/>`,
    );
  return markup`<svg class="sample" viewBox="0 0 ${width} ${height}" role="img" aria-label="The sample areas within the tile">${marks}</svg>`;
}
