import { classOf } from './rows.js';
import { DROUGHT_CLASSES, type DroughtClass, type ZoneRow } from './types.js';

/** A recovery is clear once `vci3m` is this far past a break, or has been past it for this many composites. */
export const RECOVERY_MARGIN = 3;
export const RECOVERY_COMPOSITES = 4;

const rankOf = (name: DroughtClass): number => DROUGHT_CLASSES.indexOf(name);

/**
 * The class to announce at the last of `rows`, when `held` was announced before. A worse class is announced at once,
 * since funds hang on the break itself. A better one waits until it is clear, so a zone that hovers does not flap.
 */
export function nextClass(held: DroughtClass, rows: readonly Pick<ZoneRow, 'vci3m'>[]): DroughtClass {
  const { vci3m } = rows.at(-1)!;
  if (vci3m === null) return held;
  if (rankOf(classOf(vci3m)) <= rankOf(held)) return classOf(vci3m);
  const recent = rows.slice(-RECOVERY_COMPOSITES).map((row) => row.vci3m ?? 0);
  const lasting = recent.length === RECOVERY_COMPOSITES ? Math.min(...recent) : 0;
  const clear = classOf(Math.max(vci3m - RECOVERY_MARGIN, lasting));
  return rankOf(clear) > rankOf(held) ? clear : held;
}
