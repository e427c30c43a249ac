import type { Tags } from '../../raster/geotiff/directory.js';
import { readGrid } from '../../raster/geotiff/georeference.js';
import { isFloat } from '../../raster/geotiff/layout.js';
import { readMetadata } from '../../raster/geotiff/metadata.js';
import { withTiff } from '../../raster/geotiff/open.js';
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

export function openTiff(file: InputFile): Promise<Image> {
  return withTiff(file.path, file.label, (tiff) => {
    const { type, bands } = tiff.layout;
    const samples = isFloat(type) ? 'float' : type.BYTES_PER_ELEMENT === 1 ? 'byte' : 'integer';
    return {
      ...file,
      name: '',
      ...readGrid(tiff),
      ...readMetadata(tiff),
      samples,
      mask: maskOf(tiff.tags, bands),
      companions: [],
    };
  });
}
