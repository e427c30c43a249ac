/** A STAC API's item search, page by page. */
import { z } from 'zod';
import { VerdureError } from '../../errors.js';
import { yearOf, type IsoDate } from '../../raster/calendar.js';
import { concurrently } from '../../util/concurrently.js';
import { splitBox, type Box } from '../../vector/polygons.js';
import { withoutUrlSecrets } from '../remote/urls.js';
import { jsonIn, send, type Request } from './http.js';
import type { Links } from './links.js';
import { endpoint, type Catalog } from './presets.js';

export interface Search {
  catalog: Catalog;
  links: Links;
  collections: string[];
  box: Box;
  /** Both days are included. */
  since: IsoDate;
  until: IsoDate;
  signal?: AbortSignal;
}

type PageRequest = Pick<Request, 'url' | 'method' | 'headers'> & { body?: Record<string, unknown> };

const PAGE_SIZE = 100;
const SEARCHES_AT_ONCE = 3;
/** Servers ignore filters that they lack, so this counts all that they send. */
const MAX_ITEMS = 200_000;

const NextLink = z.object({
  rel: z.literal('next'),
  href: z.string(),
  method: z.string().nullish(),
  body: z.record(z.string(), z.unknown()).nullish(),
  headers: z.record(z.string(), z.string()).nullish(),
  merge: z.boolean().nullish(),
});
const Page = z.object({ features: z.array(z.unknown()), links: z.array(z.unknown()).nullish() });

function call({ links, signal }: Search, request: PageRequest): Promise<{ status: number; json: unknown }> {
  return send({ ...request, signal, admitRedirect: (url) => links.admitPage(url) }, async ({ status, body }) => ({
    status,
    json: await jsonIn(body, withoutUrlSecrets(request.url)),
  }));
}

function refusal(url: string, status: number, json: unknown): VerdureError {
  const { description, detail, message } = (json ?? {}) as Record<string, unknown>;
  const said = [description, detail, message].find((text) => typeof text === 'string');
  const answer = status === 200 ? 'with no list of Items' : `HTTP ${status}${said ? ` (${said.slice(0, 200)})` : ''}`;
  const advice = 'Check that --catalog is the root of a STAC API with item search, and check --collection.';
  return new VerdureError('INPUT', withoutUrlSecrets(`${url} answered ${answer}. ${advice}`));
}

function nextRequest(links: unknown[], last: PageRequest): PageRequest | undefined {
  const link = links.map((each) => NextLink.safeParse(each).data).find(Boolean);
  if (!link || !URL.canParse(link.href, last.url)) return undefined;
  const kept = link.merge ? last : undefined;
  const method = link.method?.toUpperCase() === 'POST' ? 'POST' : 'GET';
  const [headers, body] = [
    { ...kept?.headers, ...link.headers },
    { ...kept?.body, ...link.body },
  ];
  return { url: new URL(link.href, last.url).href, method, headers, body: method === 'POST' ? body : undefined };
}

function asGet({ url, body }: PageRequest): PageRequest {
  const address = new URL(url);
  for (const [name, value] of Object.entries(body!)) address.searchParams.set(name, String(value));
  return { url: address.href };
}

async function* pages(search: Search, first: PageRequest): AsyncGenerator<{ features: unknown[]; url: string }> {
  const seen = new Set<string>();
  for (let request: PageRequest | undefined = first; request && !seen.has(JSON.stringify(request));) {
    seen.add(JSON.stringify(request));
    search.links.admitPage(new URL(request.url));
    const { status, json } = await call(search, request);
    // An API need offer only GET.
    if (status === 405 && request === first) {
      request = asGet(first);
      continue;
    }
    const page = status === 200 ? Page.safeParse(json).data : undefined;
    if (!page) throw refusal(request.url, status, json);
    if (page.features.length === 0) return;
    yield { features: page.features, url: request.url };
    request = nextRequest(page.links ?? [], request);
  }
}

/**
 * Call `found` with each Item that the API gives, its page's address and the collection asked for. An Item may come
 * twice, or not match. Each year is searched apart, since long searches time out.
 */
export async function searchItems(search: Search, found: (json: unknown, url: string, collection: string) => void) {
  const { catalog, collections, box, since, until } = search;
  const ranges = Array.from({ length: yearOf(until) - yearOf(since) + 1 }, (_, at) => {
    const year = yearOf(since) + at;
    return `${at === 0 ? since : `${year}-01-01`}T00:00:00Z/${year === yearOf(until) ? until : `${year}-12-31`}T23:59:59.999Z`;
  });
  const bodies = collections.flatMap((id) =>
    splitBox(box).flatMap((bbox) =>
      ranges.map((datetime) => ({ collections: [id], bbox, datetime, limit: PAGE_SIZE })),
    ),
  );
  let count = 0;
  await concurrently(bodies, SEARCHES_AT_ONCE, async (body) => {
    for await (const { features, url } of pages(search, {
      url: endpoint(catalog.url, 'search'),
      method: 'POST',
      body,
    })) {
      if ((count += features.length) > MAX_ITEMS) {
        const cause = `${withoutUrlSecrets(catalog.url)} lists over ${MAX_ITEMS} Items.`;
        throw new VerdureError('INPUT', `${cause} Give a smaller area, or a later --since.`);
      }
      for (const feature of features) found(feature, url, body.collections[0]);
    }
  });
}

/** Throws `USAGE` if the API says that it lacks the collection. A search of one just finds nothing. */
export async function checkCollection(search: Search, id: string): Promise<void> {
  const { status } = await call(search, { url: endpoint(search.catalog.url, `collections/${encodeURIComponent(id)}`) });
  if (status !== 404) return;
  const cause = `${withoutUrlSecrets(search.catalog.url)} has no collection ${JSON.stringify(id)}.`;
  throw new VerdureError('USAGE', `${cause} Check --collection, and its capitals.`);
}
