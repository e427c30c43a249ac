/** Tells a vector file's format from its first bytes, and loads only that format's libraries. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { decodeText } from '../util/decode-text.js';
import { readGeoJson } from './geojson.js';
import { MAX_BYTES, VectorFault, type Layer } from './layer.js';

const FORMATS = 'Give GeoJSON, a Shapefile or its zip, KML, KMZ or GeoPackage.';
const TOO_LARGE = `is over the limit of ${MAX_BYTES / 2 ** 20} MiB, unpacked. Keep the places that you need, or simplify it with ogr2ogr -simplify.`;

const stemOf = (path: string): string => path.replace(/\.\w+$/, '');

function readWhole(path: string): Buffer {
  if (statSync(path).size > MAX_BYTES) throw new VectorFault(TOO_LARGE);
  return readFileSync(path);
}

async function readZip(bytes: Uint8Array): Promise<Layer[]> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  const files = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (!/\.(shp|dbf|prj|cpg|kml|gpkg|geojson)$/i.test(name) || /(^|\/)(__MACOSX\/|\._)/.test(name)) return false;
      total += originalSize;
      if (total > MAX_BYTES) throw new VectorFault(TOO_LARGE);
      return true;
    },
  });
  const byName = new Map(Object.entries(files).map(([name, content]) => [name.toLowerCase(), content]));
  const layers: Layer[] = [];
  for (const path of Object.keys(files).sort()) {
    const name = basename(stemOf(path));
    if (/\.shp$/i.test(path)) {
      const { readShapefile } = await import('./shapefile.js');
      layers.push(readShapefile(name, (ending) => byName.get(`${stemOf(path).toLowerCase()}.${ending}`)));
    } else if (/\.(kml|gpkg|geojson)$/i.test(path)) {
      layers.push(...(await readSingle(files[path])).map((layer) => ({ ...layer, name: layer.name || name })));
    }
  }
  if (layers.length === 0) throw new VectorFault(`is a zip with no vector file in it. ${FORMATS}`);
  return layers;
}

async function readSingle(bytes: Uint8Array): Promise<Layer[]> {
  if (Buffer.from(bytes.subarray(0, 15)).toString() === 'SQLite format 3') {
    return (await import('./geopackage.js')).readGeoPackage(bytes);
  }
  const text = decodeText(bytes);
  if (/^\s*\{/.test(text)) return readGeoJson(text);
  if (/^\s*</.test(text) && /<(\w+:)?(kml|Placemark)\b/.test(text)) return (await import('./kml.js')).readKml(text);
  throw new VectorFault(`is ${bytes.length === 0 ? 'empty' : 'in no vector format that is known'}. ${FORMATS}`);
}

export async function readLayers(path: string): Promise<Layer[]> {
  const bytes = readWhole(path);
  const signature = bytes.toString('hex', 0, 4);
  if (signature === '504b0304') return readZip(bytes);
  if (signature !== '0000270a') return readSingle(bytes);
  const { readShapefile } = await import('./shapefile.js');
  const beside = (ending: string): Uint8Array | undefined => {
    const found = [ending, ending.toUpperCase()].map((each) => `${stemOf(path)}.${each}`).find(existsSync);
    return ending === 'shp' ? bytes : found === undefined ? undefined : readWhole(found);
  };
  return [readShapefile(basename(stemOf(path)), beside)];
}
