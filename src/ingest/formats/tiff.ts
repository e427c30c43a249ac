import type { Tags } from '../../raster/geotiff/directory.js';
import { readGrid } from '../../raster/geotiff/georeference.js';
import { isFloat } from '../../raster/geotiff/layout.js';
import { readMetadata } from '../../raster/geotiff/metadata.js';
import { withTiff, type Tiff } from '../../raster/geotiff/open.js';
import type { InputFile } from '../list.js';
import type { Image } from './image.js';

const MASK_SUBFILE = 4;
const MAX_SUBFILES = 32;

function maskOf(tags: Tags, bands: number): Image['mask'] {
  const isAlpha = [1, 2].includes(tags.numbers('ExtraSamples')?.at(-1) ?? 0);
  if (isAlpha) return bands;
  let next = tags.next();
  for (let seen = 0; next && seen < MAX_SUBFILES; seen++, next = next.next()) {
    if (next.number('NewSubfileType') === MASK_SUBFILE) return 'stored';
  }
  return undefined;
}

/** Describe an open TIFF from its header. */
export function imageOfTiff(file: InputFile, tiff: Tiff): Image {
  const { type, bands } = tiff.layout;
  const samples = isFloat(type) ? 'float' : type.BYTES_PER_ELEMENT === 1 ? 'byte' : 'integer';
  const mask = maskOf(tiff.tags, bands);
  return { ...file, name: '', ...readGrid(tiff), ...readMetadata(tiff), samples, mask, companions: [] };
}

export const openTiff = (file: InputFile): Promise<Image> =>
  withTiff(file.path, file.label, (tiff) => imageOfTiff(file, tiff));
