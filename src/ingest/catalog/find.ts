import { codeOf, messageOf, VerdureError } from '../../errors.js';
import { plausibleDates, type IsoDate } from '../../raster/calendar.js';
import { boxesMeet, type Box } from '../../vector/polygons.js';
import type { DiscoverOptions } from '../options.js';
import { checkStated } from '../products/stated.js';
import { parseAssets } from './assets.js';
import { granuleOf, latestVersions, type Granule, type GranuleOptions } from './granule.js';
import { parseItem, startOf, type Item } from './item.js';
import type { Links } from './links.js';
import type { Catalog } from './presets.js';
import { checkCollection, searchItems } from './search.js';

/** How Items are read, and which part of them. */
export type ItemOptions = GranuleOptions & DiscoverOptions;

/** Which Items to find. */
export interface Query {
  catalog: Catalog;
  collections: string[];
  since: IsoDate;
  until?: IsoDate;
  /** Ids or dates of Items to leave out. */
  exclude?: string[];
}

export interface Found {
  /** The latest version of each scene, by tile and date. */
  granules: Granule[];
  /** Why each Item that cannot be read was left out. */
  faults: string[];
}

const wrap = (lon: number): number => (Math.abs(lon) > 180 ? lon - 360 * Math.sign(lon) : lon);

/** Boxes may pass 180 degrees, as MODIS's do, and may have heights. */
function boxFrom(edges: number[]): Box {
  const [[west, south], [east, north]] = [edges, edges.slice(edges.length / 2)];
  return east - west >= 360 ? [-180, south, 180, north] : [wrap(west), south, wrap(east), north];
}

/** The box to search. Throws `USAGE` unless the options can be used with a catalogue. */
export function checkQuery({ collections, since, until }: Query, options: ItemOptions): Box {
  const refuse = (message: string): never => {
    throw new VerdureError('USAGE', message);
  };
  const { bbox, outline } = options;
  checkStated(options);
  parseAssets(options);
  if (collections.length === 0) refuse('A catalogue needs --collection, such as modis-13Q1-061.');
  if (!since) refuse('A catalogue needs --since, the first date to take. Alerts need a few years of history.');
  if (since > (until ?? plausibleDates()[1]))
    refuse(`--since ${since} is after ${until ?? 'today'}. Give an earlier date.`);
  if (outline) return outline.box;
  if (!bbox) return refuse('A catalogue needs the place to read. Give --area FILE or --bbox west,south,east,north.');
  if (bbox.some((edge, at) => Math.abs(edge) > (at % 2 ? 90 : 360)))
    refuse('With a catalogue, give --bbox in degrees.');
  return boxFrom(bbox);
}

/**
 * Search a catalogue, and work out how to read each Item. Whatever was asked of the server is tested again here.
 * With `checksCollections`, a collection that gives nothing must at least exist.
 */
export async function findGranules(
  query: Query,
  options: ItemOptions,
  { links, signal, checksCollections }: { links: Links; signal?: AbortSignal; checksCollections?: boolean },
): Promise<Found> {
  const box = checkQuery(query, options);
  const [earliest, latest] = plausibleDates();
  const [since, until] = [[query.since, earliest].sort()[1], [query.until ?? latest, latest].sort()[0]];
  const excluded = new Set(query.exclude);
  const matches = (item: Item): boolean => {
    const date = startOf(item)?.slice(0, 10) ?? since;
    const isLeftOut = excluded.has(item.id) || excluded.has(date);
    return date >= since && date <= until && !isLeftOut && (!item.bbox || boxesMeet(box, boxFrom(item.bbox)));
  };

  const granules: Granule[] = [];
  const [faults, answered] = [new Set<string>(), new Set<string>()];
  const search = { ...query, links, box, since, until, signal };
  await searchItems(search, (json, url, collection) => {
    try {
      const item = parseItem(json, url);
      if ((item.collection ??= collection) !== collection) return;
      answered.add(collection);
      const granule = matches(item) && granuleOf(item, options);
      if (granule) granules.push(granule);
    } catch (error) {
      if (codeOf(error) !== 'INPUT') throw error;
      faults.add(messageOf(error));
    }
  });
  for (const id of checksCollections ? query.collections : []) if (!answered.has(id)) await checkCollection(search, id);
  const other = granules.find(
    ({ product, item }) => product !== granules[0].product && item.collection !== granules[0].item.collection,
  );
  if (other) {
    const cause = `${granules[0].item.collection} and ${other.item.collection} are different products.`;
    throw new VerdureError('USAGE', `${cause} Give each --collection a run of its own.`);
  }
  return { granules: latestVersions(granules), faults: [...faults] };
}
