import { VerdureError } from '../../errors.js';
import { NO_CRS } from '../../raster/crs.js';
import { finiteNumber, type BandMetadata, type Items } from '../../raster/geotiff/metadata.js';
import type { GdalSource } from '../../window/scene-source.js';
import type { InputFile } from '../list.js';
import { layerInName, type LayerName } from '../names/layers.js';
import { isStatedMask, looksLikeMask } from '../names/masks.js';
import type { DiscoverOptions } from '../options.js';
import { resolveCrs, granulePlacement } from './crs.js';
import type { Driver } from './drivers.js';
import { readInfo, type Domains, type Info } from './gdal-info.js';
import { placementOf, type Image } from './image.js';
import { describeVariable, findVariable, isGridded, type Described } from './netcdf/describe.js';
import { readStructure } from './netcdf/structure.js';
import { scratchFolder, stage } from './stage.js';
import type { Staged } from './staged.js';

const MAX_SUBDATASETS = 1000;
const COORDINATES = /^(lat|lon|latitude|longitude|x|y|crs)$|_(bnds|bounds)$/i;

/** HDF5 puts a dataset's whole path before each of its attributes. */
function itemsOf(domains: Domains | undefined): Items {
  const plain = (key: string): string => key.toLowerCase().replace(/^.+_(scale_factor|add_offset|_fillvalue)$/, '$1');
  return new Map(Object.entries(domains?.[''] ?? {}).map(([key, value]) => [plain(key), String(value).trim()]));
}

async function buildImage(file: InputFile, { name, info, source: gdal }: Described, staged: Staged): Promise<Image> {
  const { size, geoTransform, bands: described = [] } = info;
  const [width, height] = size;
  const items = itemsOf(info.metadata);
  const bands = described.map(({ description, noDataValue, scale, offset, metadata }, at): BandMetadata => {
    const own = itemsOf(metadata);
    const nodata = finiteNumber(String(noDataValue ?? own.get('_fillvalue')));
    const title = [description, staged.bandNames[at]].filter(Boolean).join(' ');
    return { description: title, nodata, scale, offset, items: own };
  });
  const granule = geoTransform ? undefined : granulePlacement(items, width, height);
  const { placed, ...placement } = granule
    ? { placed: 'yes' as const, origin: granule.origin, step: granule.step }
    : placementOf(geoTransform ?? (info.gcps ? 'warped' : undefined));
  const variable = bands[0].items.get('netcdf_varname') ?? '';
  const definition = granule?.definition ?? info.coordinateSystem?.wkt;
  const crs = definition && placed === 'yes' ? await resolveCrs(definition, gdal.scratch, file.label) : NO_CRS;
  const [{ type, mask }] = described;
  if (type.startsWith('C')) {
    throw new VerdureError('INPUT', `${file.label} holds ${type} numbers. Convert it with gdal_translate -ot Float32.`);
  }
  const hasAlpha = bands.length > 1 && described.at(-1)!.colorInterpretation === 'Alpha';
  return {
    ...file,
    name: name || variable,
    grid: { width, height, ...placement, crs },
    placed,
    samples: type.startsWith('Float') ? 'float' : ['Byte', 'Int8'].includes(type) ? 'byte' : 'integer',
    mask: hasAlpha ? bands.length : mask?.flags.includes('PER_DATASET') ? 'stored' : undefined,
    items,
    bands,
    gdal: type.endsWith('Int64') ? { ...gdal, asDoubles: true } : gdal,
    companions: staged.companions,
  };
}

/** Select the subdatasets that will be read, usually two of a granule's dozen. Opening each costs a run of gdalinfo. */
function neededSubdatasets<Part extends { name: string }>(parts: Part[], options: DiscoverOptions): Part[] {
  const layers = parts.map(({ name }) => layerInName(name));
  const firstOf = (...wanted: (LayerName | undefined)[]) => wanted.find((layer) => layer && layers.includes(layer));
  const values = firstOf(options.index, 'ndvi', 'evi');
  const spare = [undefined, 'red', 'nir', 'blue', 'ndvi', 'evi', ...(firstOf('reliability') ? ['vi-quality'] : [])];
  const isSpare = (layer?: LayerName): boolean => !!values && layer !== values && spare.includes(layer);
  const isMask = (name: string): boolean => isStatedMask(name, options) || looksLikeMask(name);
  return parts.filter(
    ({ name }, at) => isMask(name) || (layers[at] !== 'other' && !isSpare(layers[at]) && !COORDINATES.test(name)),
  );
}

/** A container's subdatasets. `path` is the name with its groups. */
function listSubdatasets({ metadata }: Info, staged: Staged) {
  const listed = metadata?.SUBDATASETS ?? {};
  return Object.entries(listed)
    .filter(([key]) => key.endsWith('_NAME'))
    .map(([key, dataset]) => {
      const tail = dataset.slice(dataset.lastIndexOf(staged.path) + staged.path.length);
      const path = tail.replaceAll('"', '').split(':').at(-1)!;
      const own = path.split('/').at(-1)!;
      // A plain HDF4 array is known by its number, and named only in its description: "[1200x1200] NDVI (16-bit...)".
      const name = /^\d+$/.test(own) ? listed[key.replace(/NAME$/, 'DESC')].replace(/^\S+ | \(.*/g, '') : own;
      return { dataset, name, path };
    });
}

/** The images in any file that GDAL must read. Their pixels are copied later, when they are wanted. */
export async function openWithGdal(file: InputFile, driver: Driver, options: DiscoverOptions): Promise<Image[]> {
  const { label } = file;
  const staged = await stage(file, driver, options);
  const whole: GdalSource = { drivers: staged.drivers, dataset: staged.path, scratch: scratchFolder(options) };
  const wholeInfo = await readInfo(whole, label);
  const structure = driver === 'netCDF' ? await readStructure(whole, label) : undefined;
  const [only] = wholeInfo.bands ?? [];
  const parts = only
    ? [{ dataset: whole.dataset, name: '', path: only.metadata?.['']?.NETCDF_VARNAME ?? '' }]
    : neededSubdatasets(listSubdatasets(wholeInfo, staged), options);
  if (parts.length > MAX_SUBDATASETS) {
    throw new VerdureError('INPUT', `${label} has over ${MAX_SUBDATASETS} layers. Save them as one stack.`);
  }
  const images: Image[] = [];
  for (const { dataset, name, path } of parts) {
    const variable = structure && findVariable(structure, path);
    if (variable && !isGridded(variable, structure)) continue;
    const source = { ...whole, dataset };
    const info = only ? wholeInfo : await readInfo(source, label);
    if (!info.bands?.length) continue;
    const layers = variable
      ? await describeVariable(variable, info, source, { structure, label, bands: options.bands })
      : [{ name, info, source }];
    for (const layer of layers.length > 1 ? neededSubdatasets(layers, options) : layers) {
      const image = await buildImage(file, { ...layer, name: layer.name || name }, staged);
      images.push(variable && layer.name ? { ...image, isSlice: true } : image);
    }
  }
  return images;
}
