import { VerdureError } from '../../errors.js';
import { NO_CRS } from '../../raster/crs.js';
import { finiteNumber, type BandMetadata, type Items } from '../../raster/geotiff/metadata.js';
import type { GdalSource } from '../../window/scene-source.js';
import type { InputFile } from '../list.js';
import { layerInName, type LayerName } from '../names/layers.js';
import type { DiscoverOptions } from '../options.js';
import { isOnLonLat } from './axes.js';
import { resolveCrs, granulePlacement } from './crs.js';
import type { Driver } from './drivers.js';
import { runGdal } from './gdal.js';
import { placementOf, type Image } from './image.js';
import { scratchFolder, stage } from './stage.js';
import type { Staged } from './staged.js';

type Domains = Record<string, Record<string, string> | undefined>;

/** The fields of `gdalinfo -json` that are used. */
interface Info {
  size: [number, number];
  geoTransform?: number[];
  coordinateSystem?: { wkt: string };
  gcps?: unknown;
  metadata?: Domains;
  bands?: {
    type: string;
    description?: string;
    colorInterpretation?: string;
    noDataValue?: number | string;
    scale?: number;
    offset?: number;
    mask?: { flags: string[] };
    metadata?: Domains;
  }[];
}

const MAX_SUBDATASETS = 1000;
const COORDINATES = /^(lat|lon|latitude|longitude|x|y|crs)$|_(bnds|bounds)$/i;

async function readInfo(source: GdalSource, label: string): Promise<Info> {
  const json = await runGdal('gdalinfo', ['-json', '-norat', '-noct', source.dataset], source, label);
  // GDAL prints NaN and Infinity, which are not valid JSON.
  return JSON.parse(json.replace(/(?<=^\s*|^\s*"\w+":\s*)-?(?:NaN|nan|Infinity|inf)(?=,?$)/gm, 'null')) as Info;
}

/** HDF5 puts a dataset's whole path before each of its attributes. */
function itemsOf(domains: Domains | undefined): Items {
  const plain = (key: string): string => key.toLowerCase().replace(/^.+_(scale_factor|add_offset|_fillvalue)$/, '$1');
  return new Map(Object.entries(domains?.[''] ?? {}).map(([key, value]) => [plain(key), String(value).trim()]));
}

async function buildImage(file: InputFile, name: string, info: Info, gdal: GdalSource, staged: Staged): Promise<Image> {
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
  let definition = granule?.definition ?? info.coordinateSystem?.wkt;
  if (
    !definition &&
    gdal.drivers[0] === 'netCDF' &&
    (await isOnLonLat(variable, items, gdal, staged.path, file.label))
  ) {
    definition = 'EPSG:4326';
  }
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
function neededSubdatasets<Part extends { name: string }>(parts: Part[], { index }: DiscoverOptions): Part[] {
  const layers = parts.map(({ name }) => layerInName(name));
  const firstOf = (...wanted: (LayerName | undefined)[]) => wanted.find((layer) => layer && layers.includes(layer));
  const values = firstOf(index, 'ndvi', 'evi');
  const spare = [undefined, 'red', 'nir', 'blue', 'ndvi', 'evi', ...(firstOf('reliability') ? ['vi-quality'] : [])];
  const isSpare = (layer?: LayerName): boolean => !!values && layer !== values && spare.includes(layer);
  return parts.filter(({ name }, at) => layers[at] !== 'other' && !isSpare(layers[at]) && !COORDINATES.test(name));
}

/** The images in any file that GDAL must read. Their pixels are copied later, when they are wanted. */
export async function openWithGdal(file: InputFile, driver: Driver, options: DiscoverOptions): Promise<Image[]> {
  const staged = await stage(file, driver, options);
  const whole: GdalSource = { drivers: staged.drivers, dataset: staged.path, scratch: scratchFolder(options) };
  const info = await readInfo(whole, file.label);
  if (info.bands?.length) return [await buildImage(file, '', info, whole, staged)];
  const parts = Object.entries(info.metadata?.SUBDATASETS ?? {})
    .filter(([key]) => key.endsWith('_NAME'))
    .map(([key, dataset]) => {
      // A plain HDF4 array is known by its number, and named only in its description: "[1200x1200] NDVI (16-bit...)".
      const description = info.metadata!.SUBDATASETS![key.replace(/NAME$/, 'DESC')];
      const own = dataset
        .slice(dataset.lastIndexOf(staged.path) + staged.path.length)
        .split(/[:/]/)
        .at(-1)!;
      return { dataset, name: /^\d+$/.test(own) ? description.replace(/^\S+ | \(.*/g, '') : own.replaceAll('"', '') };
    });
  const wanted = neededSubdatasets(parts, options);
  if (wanted.length > MAX_SUBDATASETS) {
    throw new VerdureError('INPUT', `${file.label} has over ${MAX_SUBDATASETS} layers. Save them as one stack.`);
  }
  const images: Image[] = [];
  for (const { dataset, name } of wanted) {
    const source = { ...whole, dataset };
    images.push(await buildImage(file, name, await readInfo(source, file.label), source, staged));
  }
  return images;
}
