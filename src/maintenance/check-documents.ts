import { isDeepStrictEqual } from 'node:util';
import { toGeoJson, type Alert } from '../monitoring/alert.js';
import { footprintOf } from '../sinks/footprint.js';
import { collectionOf, itemOf } from '../sinks/stac.js';
import { parseJson } from '../store/json.js';
import { keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { REQUESTS } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import type { Problem } from './problem.js';

interface Document {
  'verdure:generation'?: number;
  properties?: Record<string, unknown>;
}

/** An Item says what its image was made with, which the manifest knows only of the latest update. */
const OF_ITS_TIME = ['verdure:method', 'verdure:product'];
/** What format 1 worded otherwise. */
const REWORDED = ['eo:bands', 'raster:bands'];

/** Compare a tile's STAC documents and alerts file with those that its manifest gives. */
export async function checkDocuments(store: Store, manifest: Manifest, alerts?: Alert[]): Promise<Problem[]> {
  const keys = keysOf(manifest.tile);
  const footprint = await footprintOf(manifest.grid);
  const published = publishedIn(manifest);
  const expected = new Map<string, object>([[keys.collection, collectionOf(manifest, footprint)]]);
  if (alerts && published.length > 0) expected.set(keys.alerts, toGeoJson(alerts));
  for (const composite of published) expected.set(keys.item(composite.date), itemOf(manifest, composite, footprint));
  const found = await concurrently([...expected], REQUESTS, ([key, content]) => check(store, manifest, key, content));
  return found.filter((problem) => !!problem);
}

async function check(store: Store, manifest: Manifest, key: string, expected: object): Promise<Problem | undefined> {
  const content = JSON.parse(JSON.stringify(expected)) as Document;
  const remedy = { kind: 'document', content, generation: manifest.generation } as const;
  const object = await store.get(key);
  const stored = object && parseJson<Document>(object.bytes);
  if (!stored) return { key, fault: object ? 'not valid JSON' : 'missing', remedy };

  const { 'verdure:generation': generation = Infinity, ...own } = stored;
  for (const name of OF_ITS_TIME) {
    if (content.properties && own.properties?.[name]) content.properties[name] = own.properties[name];
  }
  if (isDeepStrictEqual(own, content)) return undefined;
  const isOutdated = generation <= (manifest.format1?.until ?? 0) && agrees(own, content);
  return { key, fault: isOutdated ? 'in an older form' : 'not what the manifest gives', remedy, isOutdated };
}

/** Whether `newer` has all that `older` says. */
function agrees(older: unknown, newer: unknown): boolean {
  if (typeof older !== 'object' || typeof newer !== 'object' || !older || !newer) return older === newer;
  if (Array.isArray(older) && older.length !== (newer as unknown[]).length) return false;
  return Object.entries(older).every(
    ([name, value]) => REWORDED.includes(name) || agrees(value, (newer as Record<string, unknown>)[name]),
  );
}
