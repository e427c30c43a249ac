import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../errors.js';
import { CATALOG_KEY, keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { TileState } from '../store/tile-state.js';
import { checkTile, startOver } from './check-tile.js';
import type { Problem } from './problem.js';
import { tilesInCatalog } from './tiles.js';

/** How often, and how far apart, to look again at a tile that another process seems to be updating. */
const MAX_LOOKS = 8;
const PAUSE_MS = 250;

/** All that is wrong with a tile. What only looks wrong because an update is under way is looked at again. */
export async function verifyTile(store: Store, tile: string, sound = new Set<string>()): Promise<Problem[]> {
  const key = keysOf(tile).manifest;
  const version = async (): Promise<string | undefined> => (await store.get(key))?.version;
  for (let looks = 1; ; looks++) {
    const before = await version();
    const problems = await look(store, tile, sound);
    if (problems.every(({ isOutdated }) => isOutdated) || looks === MAX_LOOKS) return problems;
    if (problems.some(({ remedy }) => remedy.kind === 'finish')) await sleep(PAUSE_MS * looks);
    else if (looks > 1 && before === (await version())) return problems;
  }
}

async function look(store: Store, tile: string, sound: Set<string>): Promise<Problem[]> {
  const keys = keysOf(tile);
  const lost = (fault: string): Problem[] => [
    { key: keys.manifest, fault, remedy: { kind: 'none', advice: startOver(tile) } },
  ];
  const head = await new TileState(store, tile).readHead().catch((error: unknown) => {
    if (codeOf(error) !== 'STATE' || /Upgrade/.test(messageOf(error))) throw error;
  });
  if (!head) return lost('damaged');
  const { manifest, tombstone } = head;
  if (tombstone?.removal === 'begun') {
    return [{ key: keys.manifest, fault: 'the record of a removal that was not finished', remedy: { kind: 'finish' } }];
  }
  const isListed = (await tilesInCatalog(store)).includes(tile);
  if (!manifest && !tombstone && (isListed || (await store.get(keys.collection)))) return lost('missing');
  const problems = manifest ? await checkTile(store, manifest, sound) : [];
  if (isListed === !!manifest) return problems;
  const fault = manifest
    ? `missing, damaged or without its link to ${tile}`
    : `still linked to the removed tile ${tile}`;
  return [...problems, { key: CATALOG_KEY, fault, remedy: { kind: 'catalog' } }];
}
