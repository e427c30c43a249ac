import { BANDS } from '../raster/bands.js';
import { NODATA } from '../raster/cube.js';
import { generationOf, publishedIn, type Manifest, type PublishedComposite } from '../window/manifest.js';
import { isBySuccessor } from '../window/succession.js';
import type { Footprint } from './footprint.js';

const BANDS_OF_FORMAT_1 = 6;
const STAC_VERSION = '1.0.0';
const EXTENSIONS = ['eo/v1.1.0', 'projection/v1.1.0', 'raster/v1.1.0'].map(
  (name) => `https://stac-extensions.github.io/${name}/schema.json`,
);

interface Link {
  rel: string;
  href: string;
  type: string;
}

export interface Catalog {
  links?: Link[];
}

const link = (rel: string, href: string, type = 'application/json'): Link => ({ rel, href, type });
const midnight = (date: string): string => `${date}T00:00:00Z`;
const collectionHref = (tile: string): string => `./${tile}/collection.json`;

export function tilesIn(catalog: Catalog | undefined): string[] {
  const children = catalog?.links?.filter(({ rel }) => rel === 'child') ?? [];
  return children.flatMap(({ href }) => /^\.\/([^/]+)\/collection\.json$/.exec(href)?.[1] ?? []);
}

/** The catalogue with a link to `tile`, or undefined if it has one. */
export function catalogWith(tile: string, catalog: Catalog | undefined): Catalog | undefined {
  if (tilesIn(catalog).includes(tile)) return undefined;
  const links = [...(catalog?.links ?? [link('root', './catalog.json')]), link('child', collectionHref(tile))];
  const about = { id: 'verdure', description: 'Gap-free vegetation index tiles made by Verdure' };
  const base = catalog ?? { type: 'Catalog', stac_version: STAC_VERSION, ...about };
  return { ...base, links: links.sort((a, b) => (a.href < b.href ? -1 : 1)) };
}

/** The catalogue without its link to `tile`, or undefined if it has none. */
export function catalogWithout(tile: string, catalog: Catalog | undefined): Catalog | undefined {
  if (!tilesIn(catalog).includes(tile)) return undefined;
  return { ...catalog, links: catalog?.links?.filter(({ href }) => href !== collectionHref(tile)) };
}

export function collectionOf(manifest: Manifest, footprint: Footprint | undefined): object {
  const dates = publishedIn(manifest).map(({ date }) => date);
  const interval = [dates.at(0), dates.at(-1)].map((date) => (date ? midnight(date) : null));
  return {
    type: 'Collection',
    stac_version: STAC_VERSION,
    id: manifest.tile,
    description: `Gap-free ${manifest.index.toUpperCase()} of tile ${manifest.tile}, from ${manifest.product}`,
    license: 'various',
    extent: { spatial: { bbox: [footprint?.bbox ?? [-180, -90, 180, 90]] }, temporal: { interval: [interval] } },
    links: [
      link('root', '../catalog.json'),
      link('parent', '../catalog.json'),
      ...(dates.length > 0 ? [link('related', './alerts.geojson', 'application/geo+json')] : []),
      ...dates.map((date) => link('item', `./${date}/item.json`, 'application/geo+json')),
    ],
  };
}

export function itemOf(manifest: Manifest, composite: PublishedComposite, footprint?: Footprint): object {
  const { tile, grid } = manifest;
  const { date, published, scenes } = composite;
  const firstTitle = published.firstRevision
    ? `Revision ${published.firstRevision}, the earliest that is kept`
    : 'As first published';
  return {
    type: 'Feature',
    stac_version: STAC_VERSION,
    stac_extensions: EXTENSIONS,
    id: `${tile}_${date}`,
    collection: tile,
    geometry: footprint?.geometry ?? null,
    bbox: footprint?.bbox,
    properties: {
      datetime: midnight(date),
      'proj:epsg': footprint?.epsg ?? null,
      'proj:wkt2': footprint?.wkt2,
      'proj:shape': [grid.height, grid.width],
      'proj:transform': [grid.step[0], 0, grid.origin[0], 0, grid.step[1], grid.origin[1]],
      'verdure:product': scenes.some(isBySuccessor) ? manifest.succession?.product : manifest.product,
      'verdure:index': manifest.index,
      'verdure:method': manifest.method,
      'verdure:revision': published.revision,
      'verdure:scenes': scenes.map(({ date, part, stamp }) => ({ date, part, stamp })),
    },
    assets: {
      ndvi: assetOf(manifest, published.current, 'Current revision'),
      // Loaders such as odc-stac find a band by its name, so the two assets must not share names.
      first: assetOf(manifest, published.first, firstTitle, 'first_'),
    },
    links: [
      link('root', '../../catalog.json'),
      link('parent', '../collection.json'),
      link('collection', '../collection.json'),
    ],
  };
}

function assetOf({ format1 }: Manifest, update: string, title: string, prefix = ''): object {
  const bands = generationOf(update) <= (format1?.until ?? 0) ? BANDS.slice(0, BANDS_OF_FORMAT_1) : BANDS;
  return {
    href: `./${update}.tif`,
    type: 'image/tiff; application=geotiff; profile=cloud-optimized',
    title,
    roles: ['data'],
    'eo:bands': bands.map(({ name, meaning }) => ({ name: prefix + name, description: meaning })),
    'raster:bands': bands.map(({ scale }) => ({ data_type: 'int16', nodata: NODATA, scale })),
  };
}
