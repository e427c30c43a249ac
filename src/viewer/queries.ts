import { setImmediate } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { BAND_NAMES } from '../raster/bands.js';
import { readDescribedAlerts } from '../sinks/described-alerts.js';
import { listTiles, pixelAt, readSeries, withImage } from '../sinks/published.js';
import { reviewsKey } from '../sinks/reviews.js';
import type { Store } from '../store/store.js';
import { bytesOf } from '../util/bytes.js';
import { CHUNK_SIDE, regionOf } from './contract.js';
import type { MappedAlert, Pixel, PixelSeries, StoreInfo, TileState } from './contract.js';
import { mapAlert } from './mapped-alerts.js';
import type { Query } from './query.js';
import { Refusal } from './refusal.js';
import { describeZones } from './zone-queries.js';

const ALERTS_PER_YIELD = 200;

function numberIn({ parameters }: Query, name: string, min: number, max: number, form = /^\d{1,9}$/): number {
  const text = parameters.get(name) ?? '';
  if (form.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Refusal(400, `Give ${name} as a number from ${min} to ${max}.`);
}

const revisionChoice = ({ parameters }: Query) => (parameters.has('first') ? 'first' : 'current');

export async function describeStore(store: Store): Promise<StoreInfo> {
  return { location: store.location, tiles: await listTiles(store) };
}

export async function describeTile(query: Query): Promise<TileState> {
  const [reviews, zones] = await Promise.all([query.store.get(reviewsKey(query.info.tile)), describeZones(query)]);
  return { ...query.info, reviewsVersion: reviews?.version ?? '', zones };
}

export async function readChunk(query: Query): Promise<Uint8Array> {
  const { store, manifest, info, parameters } = query;
  const band = BAND_NAMES.find((name) => name === parameters.get('band'));
  if (!band) throw new Refusal(400, `Give band as one of ${BAND_NAMES.join(', ')}.`);
  const published = info.dates.find(({ date }) => date === parameters.get('date'));
  if (!published) throw new Refusal(404, `Tile ${info.tile} has published nothing for that date.`);
  const level = numberIn(query, 'level', 0, info.overviews);
  const last = (length: number): number => Math.ceil(length / 2 ** level / CHUNK_SIDE) - 1;
  const [column, row] = [numberIn(query, 'column', 0, last(info.width)), numberIn(query, 'row', 0, last(info.height))];
  const region = regionOf({ level, column, row }, info);
  return bytesOf(
    await withImage(store, manifest, published.date, revisionChoice(query), (image) => image.read(band, region, level)),
  );
}

export async function readPixel(query: Query): Promise<PixelSeries> {
  const { store, manifest, info, projection } = query;
  const pixel: Pixel = [numberIn(query, 'column', 0, info.width - 1), numberIn(query, 'row', 0, info.height - 1)];
  const rows = await readSeries(store, manifest, pixel, { which: revisionChoice(query) });
  const lonLat = projection?.toLonLat(pixel[0] + 0.5, pixel[1] + 0.5);
  return { pixel, lonLat: lonLat?.every(Number.isFinite) ? lonLat : null, rows };
}

export async function findPixel(query: Query): Promise<Pixel> {
  const degrees = (name: string, max: number): number => numberIn(query, name, -max, max, /^[-+]?\d+(\.\d*)?$/);
  const [lon, lat] = [degrees('lon', 180), degrees('lat', 90)];
  const pixel = await pixelAt(query.manifest, lon, lat);
  if (pixel) return pixel;
  throw new Refusal(404, `Tile ${query.info.tile} does not cover longitude ${lon}, latitude ${lat}.`);
}

export async function listAlerts({ store, zones, info, projection }: Query): Promise<MappedAlert[]> {
  // Damaged zones are reported by their own routes, and must not hide the alerts.
  const locator = await zones.locator().catch((error: unknown) => {
    if (codeOf(error) !== 'STATE') throw error;
    return undefined;
  });
  const mapped: MappedAlert[] = [];
  for (const alert of await readDescribedAlerts(store, info.tile, locator)) {
    // Yield to the event loop: in the service, this thread also sends Kafka heartbeats and answers probes.
    if (mapped.push(mapAlert(alert, projection)) % ALERTS_PER_YIELD === 0) await setImmediate();
  }
  return mapped;
}
