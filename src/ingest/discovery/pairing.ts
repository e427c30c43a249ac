import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import type { IsoDate } from '../../raster/calendar.js';
import { firstAndCount, groupBy } from '../../util/collections.js';
import type { Notes } from '../options.js';
import { bandsFor, type BandAssignment, type AssignedBand } from './roles.js';

/** The bands that make one scene. */
export interface Pairing {
  date: IsoDate;
  part: string;
  /** The index, or the reflectances that give it. */
  values: AssignedBand[];
  quality?: AssignedBand;
}

const pixelOf = ({ image }: AssignedBand): number => Number(Math.abs(image.grid.step[0]).toPrecision(3));
const textOrder = (a = '', b = ''): number => (a < b ? -1 : a > b ? 1 : 0);

/** The newest production first, then the preferred layer, the finest pixels, and what needs no GDAL. */
const byMerit = (a: AssignedBand, b: AssignedBand): number =>
  textOrder(b.stamp, a.stamp) ||
  a.rank - b.rank ||
  pixelOf(a) - pixelOf(b) ||
  Number(!!a.image.gdal) - Number(!!b.image.gdal) ||
  a.label.length - b.label.length;

function isCopy(a: AssignedBand, b: AssignedBand): boolean {
  const nameOf = ({ image }: AssignedBand): string => basename(image.label).replace(/ ?\(\d+\)|[- ]+copy( \d+)?/gi, '');
  return nameOf(a) === nameOf(b) && statSync(a.image.path).size === statSync(b.image.path).size;
}

/** The best of the bands that claim one role in one scene. Rivals that nothing tells apart are noted in `ties`. */
function best(rivals: AssignedBand[], ties: [AssignedBand, AssignedBand][]): AssignedBand | undefined {
  const [first, second] = rivals.toSorted(byMerit);
  if (second && !first.stamp && first.rank === second.rank && pixelOf(first) === pixelOf(second)) {
    if (!isCopy(first, second) && second.image.gdal?.drivers[0] !== 'VRT') ties.push([first, second]);
  }
  return first;
}

/**
 * What tells apart the scenes of one date. A clue counts only if it is not left to some layers alone:
 * an index that the user made may lack the time that its mask's name has.
 */
function partsOf(members: AssignedBand[], { profile }: BandAssignment): string[] {
  const everyHas = (clue: 'platform' | 'tile' | 'time'): boolean => members.every((member) => member[clue]);
  const clues = profile.composites ? (['platform'] as const) : (['platform', 'tile', 'time'] as const);
  const telling = clues.filter(everyHas);
  const counts = new Map<string, number>();
  return members.map((member) => {
    const part = [...telling.map((clue) => member[clue]), member.piece].filter(Boolean).join(' ');
    // A stack of acquisitions may hold two of one day.
    const key = [part, member.image.path, member.image.name, member.layer].join('\n');
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts.get(key) === 1 || profile.composites ? part : `${part} ${counts.get(key)}`.trim();
  });
}

/** Put the bands of each date and part together, in date order. */
export function pair(assignment: BandAssignment, notes: Notes): Pairing[] {
  const { profile, index } = assignment;
  const pairings: Pairing[] = [];
  const ties: [AssignedBand, AssignedBand][] = [];
  const orphans: AssignedBand[] = [];
  for (const [date, ofDate] of groupBy(assignment.members, (member) => member.date!)) {
    const parts = partsOf(ofDate, assignment);
    for (const [part, places] of groupBy(parts.keys(), (at) => parts[at])) {
      const members = places.map((at) => ofDate[at]);
      const pick = (role: string) =>
        best(
          members.filter((member) => member.role === role),
          ties,
        );
      const ready = pick(index);
      const colours = ready ? [] : bandsFor(index).map(pick);
      const values = ready ? [ready] : colours.filter((colour) => !!colour);
      if (values.length < colours.length && values.length > 0) {
        const lacking = bandsFor(index)[colours.indexOf(undefined)].replace('nir', 'near-infrared');
        const cause = `${values[0].label} has no ${lacking} band with it, which ${index.toUpperCase()} needs.`;
        throw new VerdureError('INPUT', `${cause} Add that band, or take this one out.`);
      }
      const qualities = members.filter(({ role }) => role in profile.quality);
      const matching = qualities.filter(({ stamp }) => stamp === values[0]?.stamp);
      if (values.length === 0) orphans.push(members[0]);
      else pairings.push({ date, part, values, quality: best(matching.length > 0 ? matching : qualities, ties) });
    }
  }
  if (ties.length > 0) {
    const [first, second] = ties[0];
    const cause = `${first.label} and ${second.label} are both the ${first.role} layer of ${first.date}.`;
    // A provider's composite is the same wherever it is found. Anything else may be two different things.
    const way = 'Take one out, or pick each series with a quoted glob and give it its own --tile.';
    if (!profile.composites) throw new VerdureError('INPUT', `${cause} ${way}`);
    notes.warnings.push(`${cause} The first is used${ties.length > 1 ? `, as in ${ties.length - 1} more cases` : ''}.`);
  }
  if (orphans.length > 0 && pairings.length > 0) {
    const labels = firstAndCount(orphans.map(({ label }) => label));
    notes.warnings.push(`Left out ${labels}: there is no ${index.toUpperCase()} of the same date.`);
  }
  return pairings.sort((a, b) => textOrder(a.date, b.date) || textOrder(a.part, b.part));
}
