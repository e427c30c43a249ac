import { overlap } from '../../raster/blocks.js';
import type { Region } from '../../raster/cube.js';
import { coverOf, touchesMask } from '../area.js';
import { clipToBbox } from '../discovery/grids.js';
import type { Image } from '../formats/image.js';
import type { DiscoverOptions } from '../options.js';

/** The pixels of an image that are wanted. */
export interface Window {
  bounds: Region;
  touches(region: Region): boolean;
}

/** What the box or the area leaves of an image. Undefined when that is nothing. */
export async function windowOn(
  { label, grid }: Image,
  { bbox, outline }: DiscoverOptions,
): Promise<Window | undefined> {
  if (outline) {
    const found = await coverOf(outline, grid, label);
    return found && { bounds: found.bounds, touches: (region) => touchesMask(found.mask, grid, region) };
  }
  const bounds = bbox ? await clipToBbox(label, grid, bbox) : { x: 0, y: 0, width: grid.width, height: grid.height };
  return bounds && { bounds, touches: (region) => overlap(region, bounds) };
}
