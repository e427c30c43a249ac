import { existsSync } from 'node:fs';
import type { Geometry, Position } from 'geojson';
import { messageOf, VerdureError } from '../errors.js';
import { unreadable } from '../raster/geotiff/faults.js';
import { isSystemError } from '../util/files.js';
import { conversionFrom, REPROJECT } from './crs.js';
import { readLayers } from './formats.js';
import { VectorFault, type Layer } from './layer.js';
import { convertRing, extentOf, signedArea, unwrapRing, type Point, type Polygon, type Ring } from './polygons.js';

/** One feature of a vector file that has an area. */
export interface Place {
  /** Empty when it has none. */
  name: string;
  polygons: Polygon[];
}

export interface Places {
  places: Place[];
  /** What the user should know of how the file was read. */
  notes: string[];
}

const MAX_VERTICES = 5_000_000;
/** How far, in degrees, an edge may stray from the file's own once converted: about 10 cm. */
const TOLERANCE = 1e-6;

function polygonsIn(geometry: Geometry | null | undefined): Position[][][] {
  if (geometry?.type === 'GeometryCollection') return geometry.geometries.flatMap(polygonsIn);
  if (geometry?.type === 'MultiPolygon') return geometry.coordinates;
  return geometry?.type === 'Polygon' ? [geometry.coordinates] : [];
}

function strays(from: Point, middle: Point, to: Point): boolean {
  const east = ([lon]: Point): number => lon - middle[0] - 360 * Math.round((lon - middle[0]) / 360);
  return Math.hypot((east(from) + east(to)) / 2, (from[1] + to[1]) / 2 - middle[1]) > TOLERANCE;
}

/** Undefined for a ring with no area. */
function ringOf(positions: Position[], toLonLat?: (point: Point) => Point): Ring | undefined {
  const own = positions.map(([x, y]): Point => [x, y]);
  if (!own.every(([x, y]) => Number.isFinite(x) && Number.isFinite(y))) {
    throw new VectorFault('has coordinates that are not numbers. Export it again.');
  }
  if (own.length > 1 && own[0].join() === own.at(-1)!.join()) own.pop();
  if (own.length < 3) return undefined;
  const ring = toLonLat ? convertRing(own, (x, y) => toLonLat([x, y]), strays) : own;
  const stray = ring.find(([lon, lat]) => !(Math.abs(lon) <= 540 && Math.abs(lat) <= 90 + 1e-6));
  if (stray && toLonLat)
    throw new VectorFault(`has points that its coordinate system puts off the globe. ${REPROJECT}`);
  if (stray) {
    throw new VectorFault(
      `has the point ${stray.join(', ')}, which is not a longitude and a latitude, and states no other coordinate system. ` +
        'Put longitude first, or state the system with ogr2ogr -a_srs.',
    );
  }
  const unwrapped = unwrapRing(ring);
  const [west, south, east, north] = extentOf(unwrapped);
  // The halves of a ring that crosses itself can cancel, so its corners are tested too.
  const hasArea = signedArea(unwrapped) !== 0 || (west < east && south < north && signedArea(unwrapped.slice(1)) !== 0);
  return hasArea ? unwrapped : undefined;
}

function nameOf(value: unknown): string {
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
  return typeof value === 'boolean' ? String(value) : '';
}

const fieldsOf = ({ features }: Layer): string[] => [
  ...new Set(features.flatMap(({ properties }) => Object.keys(properties ?? {}))),
];

/** Formats change the case of a field's name, so the exact name is only preferred. */
const findField = (fields: string[], wanted: string): string | undefined =>
  fields.includes(wanted) ? wanted : fields.find((field) => field.toLowerCase() === wanted.toLowerCase());

const listed = (names: string[]): string =>
  names
    .slice(0, 30)
    .map((name) => JSON.stringify(name))
    .join(', ') || 'none';

async function placesIn(layers: Layer[], label: string, nameField: string | undefined): Promise<Places> {
  const places: Place[] = [];
  const notes = new Set<string>();
  let [skipped, vertices] = [0, 0];
  for (const layer of layers) {
    const { toLonLat, lacksShift } = (await conversionFrom(layer.crs)) ?? {};
    if (lacksShift)
      notes.add(`${label}: the shift of its datum is not known, so it may lie some hundred metres off. ${REPROJECT}`);
    const field = findField(fieldsOf(layer), nameField ?? 'name');
    for (const { geometry, properties } of layer.features) {
      const polygons = polygonsIn(geometry).flatMap((positions) => {
        const [outer, ...holes] = positions.map((each) => {
          const ring = ringOf(each, toLonLat);
          vertices += ring?.length ?? 0;
          if (vertices <= MAX_VERTICES) return ring;
          throw new VectorFault(`has over ${MAX_VERTICES / 1e6} million vertices. Simplify it with ogr2ogr -simplify.`);
        });
        return outer ? [[outer, ...holes.filter((hole) => hole !== undefined)]] : [];
      });
      if (polygons.length > 0) places.push({ name: field ? nameOf(properties?.[field]) : '', polygons });
      else skipped++;
    }
  }
  if (places.length === 0) throw new VectorFault('has no polygon. Points and lines have no area: buffer them first.');
  if (skipped > 0) notes.add(`${label}: left out ${skipped} of its features, which have no area.`);
  return { places, notes: [...notes] };
}

/**
 * Read the polygons of a GeoJSON, Shapefile, KML or GeoPackage file, in WGS 84. `FILE#LAYER` chooses one layer.
 * Names are from `nameField`, which must then exist, or else from `name`.
 */
export async function readPlaces(source: string, nameField?: string): Promise<Places> {
  const mark = existsSync(source) ? -1 : source.lastIndexOf('#');
  const [path, wanted] = mark < 0 ? [source] : [source.slice(0, mark), source.slice(mark + 1)];
  try {
    const all = await readLayers(path);
    const hasPolygons = ({ features }: Layer): boolean =>
      features.some(({ geometry }) => polygonsIn(geometry).length > 0);
    const layers = all.filter((layer) => (wanted === undefined ? hasPolygons(layer) : layer.name === wanted));
    if (wanted !== undefined && layers.length === 0) {
      throw new VectorFault(
        `has no layer ${JSON.stringify(wanted)}. Choose from ${listed(all.map(({ name }) => name))}.`,
      );
    }
    const { places, notes } = await placesIn(layers, path, nameField);
    const fields = [...new Set(layers.flatMap(fieldsOf))];
    if (nameField !== undefined && !findField(fields, nameField)) {
      throw new VectorFault(
        `has no field ${JSON.stringify(nameField)} to take names from. Its fields are ${listed(fields)}.`,
      );
    }
    if (layers.length > 1) {
      notes.push(
        `${path}: read the layers ${listed(layers.map(({ name }) => name))}. For one alone, give ${path}#LAYER.`,
      );
    }
    return { places, notes };
  } catch (cause) {
    if (isSystemError(cause)) throw unreadable(path, cause);
    const fault =
      cause instanceof VectorFault
        ? cause.message
        : `is damaged (${messageOf(cause).split('\n')[0].slice(0, 200)}). Export it again.`;
    throw new VerdureError('INPUT', `${path} ${fault}`, { cause });
  }
}
