import { codeOf } from '../../errors.js';
import { finiteNumber, unescapeXml } from '../../raster/geotiff/metadata.js';
import { isFile, resolveAllowedPath } from '../access.js';
import type { DiscoverOptions } from '../options.js';
import { readText } from '../text/read.js';
import { placementOf, type Image } from './image.js';

const MAX_BYTES = 2 ** 26;

/** Read the first of these sidecars that exists, and add it to the image's companions. */
export async function readSidecar(image: Image, labels: string[], options: DiscoverOptions) {
  const label = labels.find(isFile);
  if (!label) return undefined;
  image.companions.push(label);
  return readText(await resolveAllowedPath(label, options), label, MAX_BYTES);
}

function element(xml: string, name: string): string | undefined {
  const text = new RegExp(`<${name}(?: [^<>]*)?>([^<]*)<`).exec(xml)?.[1];
  return text && unescapeXml(text);
}

/**
 * Apply the band metadata of an .aux.xml, which overrides the image's tags. GDAL, ArcGIS and R store there what they
 * cannot write into the image.
 */
function applyBands(image: Image, xml: string): void {
  for (const text of xml.split('<PAMRasterBand ').slice(1)) {
    const band = image.bands[Number(/^band="(\d+)"/.exec(text)?.[1]) - 1];
    if (!band) continue;
    band.description = element(text, 'Description') ?? band.description;
    band.nodata = finiteNumber(element(text, 'NoDataValue')) ?? band.nodata;
    band.scale = finiteNumber(element(text, 'Scale')) ?? band.scale;
    band.offset = finiteNumber(element(text, 'Offset')) ?? band.offset;
  }
}

/** R's terra keeps each layer's time in an .aux.json. */
function applyTimes({ bands }: Image, json: string): void {
  const times = [...(/"time"\s*:\s*\[([^\]]*)\]/.exec(json)?.[1] ?? '').matchAll(/"([^"]*)"/g)];
  if (times.length === bands.length) times.forEach(([, time], at) => bands[at].items.set('time', time));
}

/** A world file gives the steps, the skews and the centre of the first pixel. */
function worldTransform(text: string): number[] {
  const [across, columnSkew, rowSkew, down, x, y] = text.replaceAll(',', '.').trim().split(/\s+/).map(Number);
  return [x - across / 2, across, rowSkew, y - down / 2, columnSkew, down];
}

async function applyGeoreference(image: Image, xml: string, options: DiscoverOptions): Promise<void> {
  const beside = (...endings: string[]): string[] =>
    endings.flatMap((ending) => [ending, ending.toUpperCase()]).map((ending) => image.label.replace(/\w+$/, ending));
  if (image.placed === 'none') {
    const world = await readSidecar(image, beside('tfw', 'tifw', 'tiffw', 'j2w', 'wld'), options);
    const transform =
      element(xml, 'GeoTransform')?.split(',').map(Number) ?? (world ? worldTransform(world) : undefined);
    const { placed, ...placement } = placementOf(transform);
    Object.assign(image, { placed, grid: { ...image.grid, ...placement } });
  }
  if (image.placed !== 'yes' || image.grid.crs.keys.length > 0) return;
  const wkt = (element(xml, 'SRS') ?? (await readSidecar(image, beside('prj'), options)))?.trim();
  if (!wkt || !/^[A-Z]+\[/.test(wkt)) return;
  const [{ resolveCrs }, { scratchFolder }] = await Promise.all([import('./crs.js'), import('./stage.js')]);
  try {
    image.grid.crs = await resolveCrs(wkt, scratchFolder(options), image.label);
  } catch (error) {
    // Without GDAL the scenes can still be filled. A warning says that they have no coordinate system.
    if (codeOf(error) !== 'INPUT') throw error;
  }
}

/** Add to an image what the files beside it say. */
export async function applySidecars(image: Image, options: DiscoverOptions): Promise<void> {
  const xml = (await readSidecar(image, [`${image.label}.aux.xml`], options)) ?? '';
  applyBands(image, xml);
  applyTimes(image, (await readSidecar(image, [`${image.label}.aux.json`], options)) ?? '');
  if (image.placed === 'none' || image.grid.crs.keys.length === 0) await applyGeoreference(image, xml, options);
}
