import { createHash, randomUUID } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { VerdureError } from '../../errors.js';
import { OWNER } from '../../util/files.js';
import { scratchError } from '../../util/scratch.js';
import { resolveAllowedPath } from '../access.js';
import type { InputFile } from '../list.js';
import type { DiscoverOptions } from '../options.js';
import { readText } from '../text/read.js';
import { findEnviHeader, readHead, type Driver } from './drivers.js';
import { checkClassicNetcdf, checkEnvi, checkHdf4, checkHdf5 } from './integrity.js';
import type { Staged } from './staged.js';
import { rewriteVrt } from './vrt.js';

const EXTENSIONS = { GTiff: 'tif', HDF4: 'hdf', HDF5: 'h5', netCDF: 'nc', JP2OpenJPEG: 'jp2', ENVI: 'dat', VRT: 'vrt' };
const MAX_HEADER_BYTES = 2 ** 24;
let fallback: string | undefined;

/** The caller's scratch folder. Without one, a temporary folder that a later run removes. */
export const scratchFolder = ({ scratch }: DiscoverOptions): string =>
  scratch ? resolve(scratch) : (fallback ??= mkdtempSync(join(tmpdir(), OWNER)));

/** Link a file, or else copy it. Symbolic links need a privilege on Windows, and hard links need the same disk. */
function link(from: string, to: string): void {
  if (existsSync(to)) return;
  for (const way of [symlinkSync, linkSync]) {
    try {
      return way(from, to);
    } catch {
      continue;
    }
  }
  copyFileSync(from, to);
}

/**
 * Link a file into its own scratch folder, with only the sidecars that were checked. This isolates it, because GDAL
 * opens whatever lies beside a file and treats some file names as instructions.
 */
export async function stage(file: InputFile, driver: Driver, options: DiscoverOptions, depth = 0): Promise<Staged> {
  const folder = join(scratchFolder(options), createHash('sha256').update(file.path).digest('hex').slice(0, 24));
  const path = join(folder, `image.${EXTENSIONS[driver]}`);
  const staged: Staged = { path, drivers: [driver], companions: [], bandNames: [] };
  const texts = new Map<string, string>();
  const head = readHead(file);

  if (driver === 'VRT') {
    const text = readText(file.path, file.label, MAX_HEADER_BYTES);
    const stageSource = (source: InputFile, kind: Driver) => stage(source, kind, options, depth + 1);
    texts.set(path, await rewriteVrt(file, text, { staged, depth, options, stageSource }));
  } else if (head.split('\0')[0].includes('<VRTDataset')) {
    throw new VerdureError('INPUT', `${file.label} is both a VRT and another format. Write it again.`);
  } else if (driver === 'ENVI') {
    const label = findEnviHeader(file.label)!;
    const header = readText(await resolveAllowedPath(label, options), label, MAX_HEADER_BYTES);
    if (!header.startsWith('ENVI')) {
      throw new VerdureError('INPUT', `${label} is not an ENVI header. Convert ${file.label} with gdal_translate.`);
    }
    checkEnvi(file, header);
    staged.companions.push(label);
    texts.set(join(folder, 'image.hdr'), header);
  } else if (driver === 'HDF4') checkHdf4(file);
  else if (head.startsWith('CDF')) checkClassicNetcdf(file);
  else if (head.startsWith('\x89HDF') && options.allowPath) checkHdf5(file);

  try {
    mkdirSync(folder, { recursive: true });
    if (driver !== 'VRT') link(file.path, path);
    // Another VRT may have staged this file already, and GDAL may be reading it. A rename never shows it half written.
    for (const [name, text] of texts) {
      const draft = `${name}.${randomUUID()}`;
      writeFileSync(draft, text);
      renameSync(draft, name);
    }
  } catch (cause) {
    throw scratchError(cause);
  }
  return staged;
}
