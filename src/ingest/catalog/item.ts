/** The fields of a STAC Item that are read. Parsing drops all others, and any of these that has the wrong type. */
import { z } from 'zod';
import { VerdureError } from '../../errors.js';

const lenient = <Type extends z.ZodType>(type: Type) => type.optional().catch(undefined);
const text = lenient(z.string().max(300));
const number = lenient(z.number());
const digits = lenient(z.union([z.number().int(), z.string().regex(/^\d{1,3}$/)]));

/** STAC 1.0 and 1.1 spell these differently. In 1.1 they may also stand on the asset itself. */
const bandFields = {
  name: text,
  common_name: text,
  'eo:common_name': text,
  scale: number,
  'raster:scale': number,
  offset: number,
  'raster:offset': number,
  nodata: number,
};
const bands = lenient(z.array(z.object(bandFields)).max(1000));

const AssetSchema = z.object({
  ...bandFields,
  href: z.string().max(4096),
  type: text,
  roles: lenient(z.array(z.string())),
  gsd: number,
  bands,
  'eo:bands': bands,
  'raster:bands': bands,
  alternate: lenient(z.object({ https: z.object({ href: z.string().max(4096) }) })),
});

const ItemSchema = z.object({
  type: z.literal('Feature'),
  id: z.string().min(1).max(300),
  collection: text,
  bbox: lenient(z.array(z.number()).min(4).max(6)),
  links: lenient(z.array(z.object({ rel: text, href: z.string() }))),
  assets: z.record(z.string(), lenient(AssetSchema)),
  properties: z.object({
    datetime: text,
    start_datetime: text,
    created: text,
    updated: text,
    platform: text,
    'processing:datetime': text,
    'processing:version': text,
    'proj:epsg': number,
    'proj:code': text,
    'grid:code': text,
    'modis:horizontal-tile': digits,
    'modis:vertical-tile': digits,
    'landsat:wrs_path': digits,
    'landsat:wrs_row': digits,
    's2:mgrs_tile': text,
    's2:processing_baseline': text,
    's2:generation_time': text,
    's2:datastrip_id': text,
    'eopf:datastrip_id': text,
    'earthsearch:boa_offset_applied': lenient(z.boolean()),
  }),
});

export type Asset = z.output<typeof AssetSchema>;
export type Item = Omit<z.output<typeof ItemSchema>, 'links' | 'assets'> & { assets: Record<string, Asset> };

/** Read an Item, and make its hrefs absolute. `base` is where it came from. Throws `INPUT`. */
export function parseItem(json: unknown, base?: string): Item {
  const { data, error } = ItemSchema.safeParse(json);
  if (!data) {
    const id = (json as { id?: unknown } | null)?.id;
    const name = typeof id === 'string' ? JSON.stringify(id.slice(0, 100)) : 'A document';
    const field = error.issues[0].path.join('.').slice(0, 60) || 'form';
    throw new VerdureError('INPUT', `${name} is no STAC Item: its ${field} is missing or wrong.`);
  }
  const { links, ...item } = data;
  const self = links?.find(({ rel, href }) => rel === 'self' && /^(https?|s3):\/\//.test(href))?.href ?? base;
  const assets = Object.entries(item.assets).flatMap(([key, asset]): [string, Asset][] => {
    if (!asset) return [];
    const given = (asset.href.startsWith('s3://') && asset.alternate?.https.href) || asset.href;
    const href = !given.startsWith('s3://') && URL.canParse(given, self) ? new URL(given, self).href : given;
    return [[key, { ...asset, href, alternate: undefined }]];
  });
  return { ...item, assets: Object.fromEntries(assets) };
}

/** The instant at which an Item begins, in UTC. Undefined if it has none. */
export function startOf({ properties }: Item): string | undefined {
  return inUtc(properties.start_datetime) ?? inUtc(properties.datetime);
}

/** RFC 3339 text in the form of `toISOString`. A time with no zone is taken as UTC, and not as this machine's. */
export function inUtc(text = ''): string | undefined {
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return undefined;
  const time = Date.parse(/:\d\d(\.\d+)?$/.test(text) && !/[+-]\d\d:\d\d$/.test(text) ? `${text}Z` : text);
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}
