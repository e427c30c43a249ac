import type { GeoJSON } from 'geojson';
import { VectorFault, type Layer, type StatedCrs } from './layer.js';

/** The `crs` member is from before RFC 7946. GDAL and QGIS still write it for projected coordinates. */
type Document = GeoJSON & { name?: unknown; crs?: { properties?: { name?: string; code?: number } } | null };

function crsOf({ crs }: Document): StatedCrs | undefined {
  if (!crs) return undefined;
  const text = crs.properties?.name ?? `EPSG:${crs.properties?.code}`;
  if (/CRS:?84h?$/i.test(text)) return undefined;
  const code = /EPSG.*[:/#](\d+)$/i.exec(text)?.[1];
  return code ? { epsg: Number(code) } : { text };
}

export function readGeoJson(text: string): Layer[] {
  const document = JSON.parse(text) as Document;
  if ((document.type as string) === 'Topology' || !document.type) {
    throw new VectorFault('is JSON, but not GeoJSON. Convert it with ogr2ogr -f GeoJSON.');
  }
  const features =
    document.type === 'FeatureCollection'
      ? document.features
      : [document.type === 'Feature' ? document : { geometry: document, properties: null }];
  return [{ name: typeof document.name === 'string' ? document.name : '', crs: crsOf(document), features }];
}
