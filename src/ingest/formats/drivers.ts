import { readSync } from 'node:fs';
import { extname } from 'node:path';
import { VerdureError } from '../../errors.js';
import { unreadable } from '../../raster/geotiff/faults.js';
import { isSystemError, withFile } from '../../util/files.js';
import { isFile } from '../access.js';
import type { InputFile } from '../list.js';

/** GDAL's names for the formats that are read. */
export type Driver = 'GTiff' | 'HDF4' | 'HDF5' | 'netCDF' | 'JP2OpenJPEG' | 'ENVI' | 'VRT';

const RASTER = /^\.(g?tiff?|geotiff?|btf|cog|hdf[45]?|h[45]|he[45]|nc4?|cdf|netcdf|jp2|j2k|vrt)$/i;
const RAW = /^(|\.(dat|img|bsq|bil|bip|raw|bin|envi))$/i;
const HEAD_BYTES = 1024;

/** Files that are skipped but may hold scenes, each with the reason to show the user. */
const UNREAD: [RegExp, string][] = [
  [/\.(zip|tar|tgz|gz|bz2|xz|7z|rar)$/i, 'an archive, which must be unpacked first'],
  [/\.(part|partial|crdownload|download|filepart)$/i, 'a download that has not finished'],
  [/\.(img|grd|asc|rst|sdat|kea|grib2?)$/i, 'in a format that gdal_translate must first turn into GeoTIFF'],
];

export const whyUnread = (label: string): string | undefined => UNREAD.find(([form]) => form.test(label))?.[1];

export const hasRasterName = (label: string): boolean => RASTER.test(extname(label));

/** The header that makes a file an ENVI image, if it has one. */
export function findEnviHeader(label: string): string | undefined {
  const extension = /\.[a-z]+$/i.exec(label)?.[0] ?? '';
  const stems = RAW.test(extension) ? [label, label.slice(0, label.length - extension.length)] : [];
  return stems.flatMap((stem) => [`${stem}.hdr`, `${stem}.HDR`]).find(isFile);
}

export function readHead({ path, label }: InputFile): string {
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    return head.toString(
      'latin1',
      0,
      withFile(path, 'r', (file) => readSync(file, head)),
    );
  } catch (cause) {
    throw isSystemError(cause) ? unreadable(label, cause) : cause;
  }
}

function driverByContent(head: string, label: string): Driver | undefined {
  const starts = (...marks: string[]): boolean => marks.some((mark) => head.startsWith(mark));
  if (starts('II*\0', 'MM\0*', 'II+\0', 'MM\0+')) return 'GTiff';
  if (starts('\x0e\x03\x13\x01')) return 'HDF4';
  if (starts('CDF\x01', 'CDF\x02')) return 'netCDF';
  if (starts('\x89HDF\r\n')) return /\.(nc4?|cdf|netcdf)$/i.test(label) ? 'netCDF' : 'HDF5';
  if (starts('\0\0\0\x0cjP  ', '\xff\x4f\xff\x51')) return 'JP2OpenJPEG';
  return head.includes('<VRTDataset') ? 'VRT' : undefined;
}

/** Detect a file's format from its first bytes. Throws `INPUT` when it has a raster's extension but is not a raster. */
export function detectDriver(file: InputFile): Driver | undefined {
  const { label } = file;
  // MODIStsp writes meta files, which only list the images beside them.
  if (findEnviHeader(label)) return readHead(file).startsWith('ENVI META FILE') ? undefined : 'ENVI';
  // Any other extension marks a sidecar, even if it is a TIFF inside. Downloaders may leave ".hdf.1" or no extension,
  // so those files are still checked.
  if (!hasRasterName(label) && /\.[a-z]\w*~?$/i.test(label)) return undefined;
  const head = readHead(file);
  const driver = driverByContent(head, label);
  if (driver || !hasRasterName(label)) return driver;
  const what = /<(!doctype )?html|access denied/i.test(head)
    ? 'a web page, most likely a login page. Log in and download it again'
    : head.startsWith('version https://git-lfs')
      ? 'a Git LFS pointer. Run git lfs pull'
      : `${head ? `not a ${extname(label)} file inside` : 'empty'}. Download or write it again`;
  throw new VerdureError('INPUT', `${label} is ${what}.`);
}
