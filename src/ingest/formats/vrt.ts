import { basename, dirname, isAbsolute, join } from 'node:path';
import { VerdureError } from '../../errors.js';
import { unescapeXml } from '../../raster/geotiff/metadata.js';
import { isFile, resolveAllowedPath } from '../access.js';
import type { InputFile } from '../list.js';
import type { DiscoverOptions } from '../options.js';
import { detectDriver, type Driver } from './drivers.js';
import type { Staged } from './staged.js';

const names = (list: string): Set<string> => new Set(list.toLowerCase().split(/\s+/));

/** What gdalbuildvrt, gdal_translate and gdalwarp write. Anything else may name a file or hold code. */
const ELEMENTS = names(`VRTDataset SRS GeoTransform Metadata MDI VRTRasterBand Description NoDataValue HideNoDataValue
  ColorInterp Offset Scale UnitType SimpleSource ComplexSource AveragedSource SourceFilename SourceBand SourceProperties
  SrcRect DstRect NODATA ScaleOffset ScaleRatio LUT UseMaskBand MaskBand OverviewList ColorTable Entry CategoryNames
  Category Histograms HistItem HistMin HistMax BucketCount IncludeOutOfRange Approximate HistCounts PixelFunctionType
  SourceTransferType BlockXSize BlockYSize GDALWarpOptions WarpMemoryLimit ResampleAlg WorkingDataType Option Options
  SourceDataset Transformer ApproxTransformer MaxError BaseTransformer GenImgProjTransformer SrcGeoTransform
  SrcInvGeoTransform DstGeoTransform DstInvGeoTransform ReprojectTransformer ReprojectionTransformer SourceSRS TargetSRS
  BandList BandMapping SrcNoDataReal SrcNoDataImag DstNoDataReal DstNoDataImag SrcAlphaBand DstAlphaBand Cutline`);
const ATTRIBUTES = names(`rasterXSize rasterYSize dataType band blockXSize blockYSize subClass relativeToVRT shared
  resampling dataAxisToSRSAxisMapping coordinateEpoch domain key name xOff yOff xSize ySize src dst c1 c2 c3 c4`);

const MARKUP = /<(\/?)(\w+)((?:\s+\w+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'))*)\s*(\/?)>([^<]*)/y;
const SUBDATASET = /^((?:HDF4_EOS:EOS_GRID|HDF4_SDS:\w+|HDF5|NETCDF):)(?:"([^"]+)"|([^:"]+))(:[^<>&]*)$/i;
const MAX_NESTING = 4;
const MAX_SOURCES = 100_000;

interface Context {
  /** The staged VRT. Its sources' drivers and names are added to it. */
  staged: Staged;
  depth: number;
  options: DiscoverOptions;
  stageSource: (source: InputFile, driver: Driver) => Promise<Staged>;
}

const refusal = ({ label }: InputFile, cause: string): VerdureError =>
  new VerdureError('INPUT', `${label} ${cause}. Convert it to GeoTIFF with gdal_translate.`);

/** Check and stage one source. Returns the dataset name to give GDAL, and a name for the band. */
async function stageNamed(vrt: InputFile, text: string, relative: boolean, context: Context) {
  const [, prefix, quoted, bare, suffix = ''] = SUBDATASET.exec(text) ?? [];
  const name = prefix ? (quoted ?? bare) : text;
  if (/^\/vsi|^\w\w+:/i.test(name)) throw refusal(vrt, `reads ${name.slice(0, 80)}, which is not a local file`);
  const beside = join(dirname(vrt.path), name);
  const label = isAbsolute(name) || !(relative || isFile(beside)) ? name : beside;
  const source = {
    label,
    path: await resolveAllowedPath(label, context.options, `${label}, a source of ${vrt.label},`),
  };
  const driver = isFile(source.path) ? detectDriver(source) : undefined;
  if (!driver) throw refusal(vrt, `reads ${label}, whose format is not supported`);
  if (context.depth >= MAX_NESTING) throw refusal(vrt, 'is nested too deeply, or reads itself');
  const { path, drivers, companions } = await context.stageSource(source, driver);
  context.staged.drivers = [...new Set([...context.staged.drivers, ...drivers])];
  if (context.staged.companions.push(label, ...companions) > MAX_SOURCES) throw refusal(vrt, 'has too many sources');
  const dataset = prefix ? `${prefix}"${path}"${suffix}` : path;
  return { dataset: dataset.replaceAll('&', '&amp;'), name: `${basename(name)} ${basename(suffix)}`.trim() };
}

/** Remove tile ids and export offsets from a source's name, since a mosaic belongs to none of its sources' tiles. */
const nameOfMosaic = (name: string): string => name.replace(/h\d\dv\d\d|-\d{10}-\d{10}/gi, '');

/**
 * Rewrite a VRT using only known elements, with each source checked and staged. GDAL never reads the original, so
 * markup that it would parse differently from this code cannot lead it to other files.
 */
export async function rewriteVrt(file: InputFile, original: string, context: Context): Promise<string> {
  const text = original
    .replace(/<\?xml[^>]*>|<!--[^]*?(-->|$)/g, '')
    .replace(/<Metadata [^>]*"xml[^]*?<\/Metadata>/g, '')
    .trim();
  const known = new Map<string, Awaited<ReturnType<typeof stageNamed>>>();
  const bands: Set<string>[] = [];
  let written = '';
  for (let at = 0; at < text.length;) {
    MARKUP.lastIndex = at;
    const [all, closing, name, attributes, empty, content] = MARKUP.exec(text) ?? [];
    if (!all) throw new VerdureError('INPUT', `${file.label} is cut short, or is not plain XML. Write it again.`);
    at += all.length;
    const keys = [...attributes.matchAll(/(\w+)\s*=\s*(?:"[^"]*"|'[^']*')/g)].map(([, key]) => key);
    const unknown = ELEMENTS.has(name.toLowerCase()) ? keys.find((key) => !ATTRIBUTES.has(key.toLowerCase())) : name;
    if (unknown || /raw/i.test(/subClass\s*=\s*.(\w*)/i.exec(attributes)?.[1] ?? '')) {
      throw refusal(file, `uses ${unknown ?? 'a raw band'}, which is not supported in a VRT`);
    }
    const opens = !closing && !empty;
    const isSystem = /^\s*([A-Z_]+\[|EPSG:\d+\s*$|\+proj=|$)/.test(content);
    if (opens && /srs$/i.test(name) && !isSystem) throw refusal(file, 'gives its coordinate system by reference');
    if (opens && name === 'VRTRasterBand' && keys.includes('band')) bands.push(new Set());
    if (!opens || !/^source(filename|dataset)$/i.test(name)) {
      written += all;
      continue;
    }
    const relative = /relativeToVRT\s*=\s*.1/i.test(attributes);
    const source = known.get(content) ?? (await stageNamed(file, unescapeXml(content.trim()), relative, context));
    known.set(content, source);
    for (const band of /dataset/i.test(name) ? bands : bands.slice(-1)) band.add(source.name);
    // Text after a child element would be taken for the name too.
    if (!text.startsWith(`</${name}>`, at)) throw refusal(file, `has a malformed ${name}`);
    written += `<${name} relativeToVRT="0">${source.dataset}`;
  }
  const sourceNames = bands.map(([first = '', second]) => (second ? nameOfMosaic(first) : first));
  // Use the source names only if they all differ. Bands from one stack share its name, which cannot date them.
  context.staged.bandNames = new Set(sourceNames).size === sourceNames.length ? sourceNames : [];
  return written;
}
