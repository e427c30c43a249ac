import { readFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { VerdureError } from '../errors.js';
import { BAND_NAMES } from '../raster/bands.js';
import { seriesCsv } from '../sinks/export.js';
import type { Store } from '../store/store.js';
import type { Answer, Route } from '../util/http-route.js';
import { ZoneReader } from '../zones/reader.js';
import { ManifestCache } from './manifest-cache.js';
import { describeStore, describeTile, findPixel, listAlerts, readChunk, readPixel } from './queries.js';
import type { Query } from './query.js';
import { boundedQueue, Refusal, type Queue } from './refusal.js';
import { readReviewRequest, saveReview } from './review.js';
import { listZones, listZoneShapes, readBulletin, readZone } from './zone-queries.js';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};
const FILES = [
  ['/', 'index.html', 'text/html; charset=utf-8'],
  ['/viewer.js', 'viewer.js', 'text/javascript; charset=utf-8'],
  ['/viewer.css', 'viewer.css', 'text/css; charset=utf-8'],
  ['/icon.svg', 'icon.svg', 'image/svg+xml'],
];
const MIN_GZIP_BYTES = 1024;

const json = (value: unknown): Answer => ({ type: 'application/json', body: JSON.stringify(value) });

async function seriesFile(query: Query): Promise<Answer> {
  const { pixel, rows } = await readPixel(query);
  const headers = { 'content-disposition': `attachment; filename="${query.info.tile}-${pixel.join('-')}.csv"` };
  return { type: 'text/csv; charset=utf-8', headers, body: seriesCsv(rows, BAND_NAMES) };
}

async function compressed(answer: Answer, { headers }: IncomingMessage): Promise<Answer> {
  if (answer.body.length < MIN_GZIP_BYTES || !/\bgzip\b(?!;q=0(?![.\d]))/.test(String(headers['accept-encoding']))) {
    return answer;
  }
  const body = await promisify(gzip)(answer.body, { level: 1 });
  return { ...answer, headers: { ...answer.headers, 'content-encoding': 'gzip' }, body };
}

/** The routes of the page and its API. `onError` is called with store errors, which the page also shows. */
export function viewerRoutes(store: Store, onError: (error: unknown) => void): Route[] {
  const manifests = new ManifestCache(store);
  const zones = new ZoneReader(store);
  // Series and alert lists are slow to read, so they get their own queue and cannot block the map.
  const [light, heavy] = [boundedQueue(8, 512), boundedQueue(2, 16)];
  // One at a time, since a tile's reviews share a document.
  const writes = boundedQueue(1, 64);

  const explain = (error: unknown): Answer => {
    if (error instanceof Refusal) return { status: error.status, body: `${error.message}\n` };
    if (!(error instanceof VerdureError)) throw error;
    onError(error);
    return { status: 500, body: `${error.message}\n` };
  };
  const route = (path: string, queue: Queue, respond: (parameters: URLSearchParams) => Promise<Answer>): Route => ({
    path,
    async answer({ searchParams }, request) {
      const answer = await queue(async () => {
        if (request.socket.destroyed) throw new Refusal(400, 'The request was cancelled.');
        return compressed(await respond(searchParams), request);
      }).catch(explain);
      return { ...answer, headers: { ...HEADERS, ...answer.headers } };
    },
  });
  const tileRoute = (name: string, queue: Queue, respond: (query: Query) => Answer | Promise<Answer>): Route =>
    route(`/api/${name}`, queue, async (parameters) => {
      const tile = await manifests.open(parameters.get('tile') ?? '', Number(parameters.get('generation')) || 0);
      return respond({ ...tile, store, zones, parameters });
    });
  const review: Route = {
    path: '/api/review',
    method: 'POST',
    async answer(_, request) {
      // The body is read before the queue is joined, so that a slow sender holds up no one.
      const answer = await readReviewRequest(request)
        .then((asked) => writes(async () => json(await saveReview(store, asked))))
        .catch(explain);
      return { ...answer, headers: { ...HEADERS, ...(answer.status === 413 && { connection: 'close' }) } };
    },
  };

  return [
    ...FILES.map(([path, file, type]) =>
      route(path, light, async () => ({
        type,
        body: await readFile(createRequire(import.meta.url).resolve(`#dist/viewer/static/${file}`)),
      })),
    ),
    route('/api/store', light, async () => json(await describeStore(store))),
    tileRoute('tile', light, async (query) => json(await describeTile(query))),
    tileRoute('chunk', light, async (query) => ({ type: 'application/octet-stream', body: await readChunk(query) })),
    tileRoute('place', light, async (query) => json(await findPixel(query))),
    tileRoute('series', heavy, async (query) => json(await readPixel(query))),
    tileRoute('series.csv', heavy, seriesFile),
    tileRoute('alerts', heavy, async (query) => json(await listAlerts(query))),
    tileRoute('zones', light, async (query) => json(await listZones(query))),
    tileRoute('zone', light, async (query) => json(await readZone(query))),
    tileRoute('zone-shapes', heavy, async (query) => json(await listZoneShapes(query))),
    tileRoute('bulletin', heavy, async (query) => json(await readBulletin(query))),
    review,
  ];
}
