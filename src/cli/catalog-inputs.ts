/** A catalogue as a command's input. */
import { codeOf, messageOf, VerdureError } from '../errors.js';
import { withOutline } from '../ingest/area.js';
import { notesOnMappings } from '../ingest/catalog/assets.js';
import { WindowCache } from '../ingest/catalog/cache.js';
import { findGranules } from '../ingest/catalog/find.js';
import { Links } from '../ingest/catalog/links.js';
import { resolveCatalog } from '../ingest/catalog/presets.js';
import { dropCommitted, fetchDeliveries, type Taking } from '../ingest/catalog/take.js';
import type { Discovery } from '../ingest/discovery/discover.js';
import { readManifest } from '../sinks/published.js';
import { openStore } from '../store/open.js';
import type { CatalogOptions } from './catalog-options.js';
import { reportSetAside } from './set-aside.js';
import { plural, ProgressBar, say } from './terminal.js';

export function formatBytes(bytes: number): string {
  const power = Math.max(1, Math.min(4, Math.floor(Math.log10(bytes) / 3)));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${' kMGT'[power]}B`;
}

export function outsideError({ collection = [], area }: CatalogOptions): VerdureError {
  const cause = `No Item of ${collection.join(' or ')} has a pixel in ${area ?? '--bbox'}.`;
  return new VerdureError('INPUT', `${cause} Check the place, with longitude first.`);
}

/** Search the catalogue that a command's flags name. Throws `INPUT` if it has nothing to read. */
export async function searchCatalog(flags: CatalogOptions) {
  const { collection: collections = [], since = '', until, exclude } = flags;
  const catalog = resolveCatalog(flags.catalog!, flags.provider);
  const warnings: string[] = [];
  const options = await withOutline(flags, warnings);
  const links = new Links(catalog);
  const query = { catalog, collections, since, until, exclude };
  const { granules, faults } = await findGranules(query, options, { links, checksCollections: true });
  if (granules.length === 0) {
    const cause = `${collections.join(' or ')} has no Item there from ${since}${until ? ` to ${until}` : ''}.`;
    throw new VerdureError('INPUT', faults[0] ?? `${cause} Check the dates, and the place, with longitude first.`);
  }
  if (faults.length > 0) warnings.push(`Left out ${plural(faults.length, 'Item')} that cannot be read. ${faults[0]}`);
  return { granules, options, links, warnings: [...warnings, ...notesOnMappings(granules)] };
}

function adviseResuming(cause: unknown): never {
  if (codeOf(cause) !== 'STORE') throw cause;
  throw new VerdureError(
    'STORE',
    `${messageOf(cause)} What was fetched is kept, so the same command goes on from here.`,
    { cause },
  );
}

/** Fetch the scenes that the store `out` lacks, or all of them when there is no store, and pass them to `use`. */
export async function withCatalog<Result>(
  flags: CatalogOptions & { out?: string },
  scratch: string,
  use: (found: Discovery) => Promise<Result>,
): Promise<Result> {
  const { granules, links, warnings, ...searched } = await searchCatalog(flags);
  const options = { ...searched.options, scratch, skipBad: !!flags.skipBad };
  const store = flags.out ? await openStore(flags.out) : undefined;
  const bar = new ProgressBar();
  let fetched = { total: 0, bytes: 0 };
  const taking: Taking = {
    links,
    cache: await WindowCache.open(flags.cache, store?.location ?? ''),
    stored: async (tile) => store && (await readManifest(store, tile)),
    progress({ done, total, bytes }) {
      fetched = { total, bytes };
      bar.show(done / total, `fetching scene ${done} of ${total}, ${formatBytes(bytes)}`);
    },
  };
  const found = await fetchDeliveries(granules, options, taking)
    .catch(adviseResuming)
    .finally(() => bar.clear());
  if (found.tiles.length === 0) throw outsideError(flags);
  say(
    `Found ${plural(granules.length, 'scene')}, ${fetched.total} of them new. Fetched ${formatBytes(fetched.bytes)}.`,
  );
  reportSetAside(found.bad?.map(({ reason }) => reason) ?? [], options.skipBad);
  const result = await use({ ...found, warnings: [...warnings, ...found.warnings] });
  await dropCommitted(granules, options, taking);
  return result;
}
