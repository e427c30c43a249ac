import { VerdureError } from '../../errors.js';
import type { Problem } from '../../maintenance/problem.js';
import { repairTile } from '../../maintenance/repair.js';
import { findAllTiles } from '../../maintenance/tiles.js';
import { verifyTile } from '../../maintenance/verify.js';
import { groupBy } from '../../util/collections.js';
import { plural } from '../terminal.js';
import type { StoreOptions } from './options.js';
import { chooseTiles, withTools } from './tools.js';

/** Of problems that are alike, this many are named. */
const MAX_NAMED = 20;

export function runVerify(location: string, options: StoreOptions & { repair?: boolean }): Promise<void> {
  return withTools(location, {}, async (tools) => {
    const { store } = tools;
    const repairs = options.repair && !options.dryRun;
    const faults: Problem[] = [];
    const tiles = options.tile ? await chooseTiles(store, options) : await findAllTiles(store);
    for (const tile of tiles) {
      const sound = new Set<string>();
      const found = await verifyTile(store, tile, sound);
      for (const line of describe(found)) console.log(`${tile}: ${line}`);
      const isRepaired = repairs && found.length > 0;
      if (isRepaired) await repairTile(tools, tile, found);
      const left = isRepaired ? await verifyTile(store, tile, sound) : found;
      const own = left.filter(({ isOutdated }) => !isOutdated);
      faults.push(...own);
      const verdict = own.length > 0 ? `${plural(own.length, 'problem')}${isRepaired ? ' left' : ''}` : 'whole';
      console.log(`${tile}: ${isRepaired && own.length === 0 ? 'repaired, and whole' : verdict}`);
    }
    if (faults.length === 0) return;
    const canRepair = !repairs && faults.some(({ remedy }) => remedy.kind !== 'none');
    throw new VerdureError('STATE', `${store.location} is not whole.${canRepair ? ' Run again with --repair.' : ''}`);
  });
}

function remedyOf({ remedy }: Problem): string {
  if (remedy.kind === 'none') return `It cannot be repaired. ${remedy.advice}.`;
  if (remedy.kind === 'amend') return `With --repair, ${remedy.effect}.`;
  return `With --repair, it is ${remedy.kind === 'finish' ? 'finished' : 'written again'}.`;
}

function describe(problems: Problem[]): string[] {
  return [...groupBy(problems, (problem) => `${problem.fault}. ${remedyOf(problem)}`)].flatMap(([what, alike]) => {
    const named = alike.slice(0, alike[0].isOutdated ? 1 : MAX_NAMED).map(({ key }) => `${key} is ${what}`);
    return alike.length > named.length ? [...named, `The same holds for ${alike.length - named.length} more.`] : named;
  });
}
