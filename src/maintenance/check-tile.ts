import { codeOf } from '../errors.js';
import { alertsIn } from '../monitoring/track.js';
import { keysOf } from '../store/keys.js';
import { unseal } from '../store/state-object.js';
import type { Store } from '../store/store.js';
import { REQUESTS, TileState } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { ALERTS_OBJECT, MODEL_OBJECT, publishedIn, type Manifest } from '../window/manifest.js';
import { checkDocuments } from './check-documents.js';
import { imageFault } from './check-image.js';
import type { Problem } from './problem.js';

/** An image is held in memory while it is checked. */
const IMAGES_AT_ONCE = 2;

const REBUILT_OBJECTS: Record<string, string | undefined> = {
  [MODEL_OBJECT]: 'the next update solves from scratch',
  [ALERTS_OBJECT]: 'the alerts are found again, and may get other ids',
};

export const startOver = (tile: string): string =>
  `Restore it from a backup, or run verdure store remove --tile ${tile} and read the tile's files again`;

/**
 * Read every object that a manifest names. Images and state objects never change, so those in `sound` are passed over,
 * and those found sound are added to it.
 */
export async function checkTile(store: Store, manifest: Manifest, sound: Set<string>): Promise<Problem[]> {
  const state = new TileState(store, manifest.tile);
  const keys = keysOf(manifest.tile);
  const problems: Problem[] = [];
  const check = async (key: string, faultIn: Check, remedy: Problem['remedy']): Promise<void> => {
    if (sound.has(key)) return;
    const object = await store.get(key);
    const fault = object ? await faultIn(object.bytes) : 'missing';
    if (fault) problems.push({ key, fault, remedy });
    else sound.add(key);
  };

  await concurrently(state.objectsOf(manifest), REQUESTS, ({ key, name, update }) => {
    const effect = REBUILT_OBJECTS[name];
    const advice = `It held observations. ${startOver(manifest.tile)}`;
    const remedy = effect
      ? ({ kind: 'amend', id: `${name}/${update}`, effect } as const)
      : ({ kind: 'none', advice } as const);
    return check(key, (bytes) => objectFault(name, bytes), remedy);
  });
  const images = publishedIn(manifest).flatMap(({ date, published: { first, current } }) =>
    [...new Set([current, first])].map((update) => ({ date, update, isCurrent: update === current })),
  );
  await concurrently(images, IMAGES_AT_ONCE, ({ date, update, isCurrent }) => {
    const effect = isCurrent
      ? 'it is made again from the state, as a new revision'
      : 'an image as first published cannot be made again, so a later revision takes its place';
    const remedy = { kind: 'amend', id: `${date}/${update}`, effect } as const;
    return check(keys.image(date, update), (bytes) => imageFault(bytes, manifest), remedy);
  });

  const alertsKey = keys.stateObject(ALERTS_OBJECT, manifest.pieces[ALERTS_OBJECT], 0);
  const alertState = sound.has(alertsKey) ? await store.get(alertsKey) : undefined;
  problems.push(...(await checkDocuments(store, manifest, alertState && alertsIn(alertState.bytes).alerts)));
  if ((await state.attempts()).includes(manifest.update)) {
    const fault = 'the record of an update that was not finished';
    problems.push({ key: keys.attempt(manifest.update), fault, remedy: { kind: 'finish' } });
  }
  return problems.sort((a, b) => (a.key < b.key ? -1 : 1));
}

type Check = (bytes: Uint8Array) => Promise<string | undefined> | string | undefined;

function objectFault(name: string, bytes: Uint8Array): string | undefined {
  try {
    if (name === ALERTS_OBJECT) alertsIn(bytes);
    else unseal(bytes, name);
    return undefined;
  } catch (error) {
    if (codeOf(error) !== 'STATE') throw error;
    return 'damaged (it fails its checksum)';
  }
}
