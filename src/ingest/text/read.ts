import { readFileSync, statSync } from 'node:fs';
import { VerdureError } from '../../errors.js';
import { unreadable } from '../../raster/geotiff/faults.js';
import { isSystemError } from '../../util/files.js';
import { decodeText } from '../../util/decode-text.js';

/** Read a text file of at most `limit` bytes. */
export function readText(path: string, label: string, limit: number): string {
  try {
    if (statSync(path).size > limit) {
      throw new VerdureError('INPUT', `${label} is over the limit of ${limit / 2 ** 20} MiB. Split it.`);
    }
    const bytes = readFileSync(path);
    if (['504b0304', 'd0cf11e0'].includes(bytes.toString('hex', 0, 4))) {
      throw new VerdureError('INPUT', `${label} is a workbook or an archive, not text. Save it as CSV.`);
    }
    return decodeText(bytes);
  } catch (cause) {
    throw isSystemError(cause) ? unreadable(label, cause) : cause;
  }
}
