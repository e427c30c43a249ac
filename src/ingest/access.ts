import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { VerdureError } from '../errors.js';
import { unreadable } from '../raster/geotiff/faults.js';
import type { DiscoverOptions } from './options.js';

type Guard = Pick<DiscoverOptions, 'allowPath'>;

/** Resolve the real path of a file or folder. Throws `INPUT` when it is missing or `allowPath` rejects it. */
export async function resolveAllowedPath(path: string, { allowPath }: Guard, label = path): Promise<string> {
  const vetoed = () => new VerdureError('INPUT', `${label} lies outside the folders that may be read. Move it there.`);
  let real: string;
  try {
    real = realpathSync.native(path);
  } catch (cause) {
    // Give the same error for a missing path and a forbidden one, so it does not reveal what exists outside.
    throw allowPath && !(await allowPath(resolve(path))) ? vetoed() : unreadable(label, cause);
  }
  if (allowPath && !(await allowPath(real))) throw vetoed();
  return real;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
