import type { Size } from '../raster/blocks.js';
import type { Random } from '../util/random.js';

/** The radius of a cloud in pixels, from one within a patch to one that covers a whole sample area. */
const RADIUS = { min: 2, max: 32 };

/**
 * Simulate round clouds over `percent` of one image, on average. Returns each pixel's thickness: 0 if it is clear, and
 * otherwise a number up to 1 that is drawn for each cloud.
 */
export function simulateSky({ width, height }: Size, random: Random, percent: number): Float32Array {
  const thickness = new Float32Array(width * height);
  const sizes = Math.log2(RADIUS.max / RADIUS.min) + 1;
  // Clouds that fall independently, n deep on average, leave exp(-n) clear. Each size adds the same depth.
  const depth = -Math.log(1 - percent / 100) / sizes;
  for (let radius = RADIUS.min; radius <= RADIUS.max; radius *= 2) {
    const [across, down] = [width + 2 * radius, height + 2 * radius];
    const expected = (depth * across * down) / (Math.PI * radius ** 2);
    // Exponential waits between clouds make their number a Poisson one.
    const wait = (): number => -Math.log(1 - random.uniform());
    for (let time = wait(); time < expected; time += wait()) {
      const [centreX, centreY] = [across * random.uniform() - radius, down * random.uniform() - radius];
      const own = 1 - random.uniform();
      for (let y = Math.max(0, Math.floor(centreY - radius)); y < Math.min(height, centreY + radius); y++) {
        for (let x = Math.max(0, Math.floor(centreX - radius)); x < Math.min(width, centreX + radius); x++) {
          if ((x + 0.5 - centreX) ** 2 + (y + 0.5 - centreY) ** 2 > radius ** 2) continue;
          thickness[y * width + x] = Math.max(thickness[y * width + x], own);
        }
      }
    }
  }
  return thickness;
}
