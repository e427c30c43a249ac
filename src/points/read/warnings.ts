import { LIKELY_FILLS } from '../../ingest/products/profiles.js';
import { SCALE } from '../../raster/cube.js';
import type { Scaling } from '../../window/scene-source.js';
import { isCloudName } from './names.js';
import { quoted } from './sheet.js';

/** Warnings for a table with no quality column: an unused cloud column, or a frequent value that may mean "no data". */
export function maskingWarnings(sites: Iterable<{ values: number[] }>, unused: string[], { scale, offset }: Scaling) {
  const cloud = unused.find(isCloudName);
  const way = 'If it is 0 where clear, name it with --quality-column and give --quality-kind mask.';
  const notes = cloud ? [`Column ${quoted(cloud)} is not used, so clouds count as data. ${way}`] : [];
  const counts = new Int32Array(2 ** 16);
  let all = 0;
  for (const { values } of sites) {
    for (const value of values) counts[value & 0xffff]++;
    all += values.length;
  }
  for (const fill of LIKELY_FILLS) {
    const value = Math.round((fill * scale + offset) * SCALE);
    const count = Math.abs(value) <= SCALE ? counts[value & 0xffff] : 0;
    if (count < 3 || count < all / 50) continue;
    notes.push(`${count} values are exactly ${fill}. If they stand for no value, give --nodata ${fill}.`);
  }
  return notes;
}
