/** A tile outlives its sensor: it carries on with a successor's scenes, corrected by what their overlap shows. */
import { VerdureError } from '../errors.js';
import { isOnCalendar, type IsoDate } from '../raster/calendar.js';
import { SCALE } from '../raster/cube.js';
import type { Delivery, Scene } from './delivery.js';
import type { CompositeRecord, Manifest, PairSums, Succession } from './manifest.js';

const SUCCESSORS: Record<string, string | undefined> = { mod13: 'vnp13' };
/** Begins the `part` of a successor's scene, so that it never competes with one of the tile's own by its timestamp. */
const MARK = 'successor';
/** Fewer composites show too little of the seasons, and fewer cells too little of the land. */
const MIN_COMPOSITES = 6;
const MIN_CELLS = 20;
/** Sensors differ by a few percent. A fit beyond this rests on too narrow a range of values. */
const MAX_GAIN = 1.2;

/** A successor's value times `gain`, plus `offset`, is on the scale of the tile's own product. In index units. */
export interface Correction {
  gain: number;
  offset: number;
}

export const isBySuccessor = ({ part }: { part: string }): boolean => part.startsWith(MARK);
const hasOwnScene = ({ scenes }: CompositeRecord): boolean => !scenes.every(isBySuccessor);

export const succeeds = (delivery: Delivery, { product, index }: Manifest): boolean =>
  SUCCESSORS[product] === delivery.product && delivery.index === index;

/** The tile's own product wins wherever it has a scene. */
export const withoutDisplaced = (composite: CompositeRecord): CompositeRecord =>
  hasOwnScene(composite)
    ? { ...composite, scenes: composite.scenes.filter((scene) => !isBySuccessor(scene)) }
    : composite;

/**
 * Sort a successor's scenes into those to compare with the tile's own, and those that the tile is to take. Scenes off
 * the tile's calendar, and those already compared, are in neither.
 */
export function sortScenes({ scenes }: Delivery, manifest: Manifest): { overlap: Scene[]; taken: Scene[] } {
  const own = new Set(manifest.composites.filter(hasOwnScene).map(({ date }) => date));
  const fitting = scenes.filter(({ date }) => isOnCalendar(manifest.calendar, date));
  return {
    overlap: fitting.filter(({ date }) => own.has(date) && !manifest.succession?.overlap[date]),
    taken: fitting.filter(({ date }) => !own.has(date)).map((scene) => ({ ...scene, part: MARK + scene.part })),
  };
}

export function withoutOverlapOn(date: IsoDate, succession: Succession | undefined): Succession | undefined {
  const overlap = Object.entries(succession?.overlap ?? {}).filter(([own]) => own !== date);
  return succession && { ...succession, overlap: Object.fromEntries(overlap) };
}

export const NO_PAIRS: PairSums = { apart: 0, count: 0, own: 0, other: 0, ownSquares: 0, otherSquares: 0 };

export function addPairs(a: PairSums, b: PairSums): PairSums {
  const names = Object.keys(NO_PAIRS) as (keyof PairSums)[];
  return { ...NO_PAIRS, ...Object.fromEntries(names.map((name) => [name, a[name] + b[name]])) };
}

/** A composite in which most pairs lie far apart shows other land, or is misread. It says nothing of the sensors. */
const usable = ({ overlap }: Succession): PairSums[] =>
  Object.values(overlap).filter(({ count, apart }) => count > apart);

/**
 * The line that gives the successor's values the mean and the spread of the tile's own. A regression would flatten
 * them, since both sensors are noisy. Undefined while the overlap is too short.
 */
export function correctionFor(succession: Succession): Correction | undefined {
  const composites = usable(succession);
  const { count, own, other, ownSquares, otherSquares } = composites.reduce(addPairs, NO_PAIRS);
  if (composites.length < MIN_COMPOSITES || count < MIN_CELLS) return undefined;
  const ratio = Math.sqrt((count * ownSquares - own * own) / (count * otherSquares - other * other)) || 1;
  const gain = Math.max(1 / MAX_GAIN, Math.min(MAX_GAIN, ratio));
  return { gain, offset: (own - gain * other) / count / SCALE };
}

/** What to tell the user of a correction. Throws `INPUT` if there is none yet, though `first` needs one. */
export function describeCorrection(succession: Succession, manifest: Manifest, first: Scene | undefined): string {
  const [correction, count] = [correctionFor(succession), usable(succession).length];
  const { product } = succession;
  if (correction) {
    const line = `${correction.gain.toFixed(4)} x value ${correction.offset < 0 ? '-' : '+'} ${Math.abs(correction.offset).toFixed(4)}`;
    return `Tile ${manifest.tile} takes ${product} as ${line}, from ${count} composites that both products have.`;
  }
  const need = `${MIN_COMPOSITES} composites in which the two agree, and has ${count}`;
  if (!first) return `Before tile ${manifest.tile} can carry on with ${product}, it needs ${need}.`;
  const cause = `${first.label} is ${product}, but tile ${manifest.tile} holds ${manifest.product}. To carry on with it, the tile needs ${need}.`;
  const last: IsoDate | undefined = manifest.composites.findLast(hasOwnScene)?.date;
  throw new VerdureError(
    'INPUT',
    `${cause} Give a year or two of ${product} up to ${last} too, or give it its own --tile.`,
  );
}
