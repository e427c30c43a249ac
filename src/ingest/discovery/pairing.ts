import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { VerdureError } from '../../errors.js';
import { sameGrid } from '../../raster/align.js';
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

const pixelSize = ({ image }: AssignedBand): number => Number(Math.abs(image.grid.step[0]).toPrecision(3));
const textOrder = (a = '', b = ''): number => (a < b ? -1 : a > b ? 1 : 0);

/**
 * Sort order: newest production timestamp, then the preferred layer, the finest pixels, and files that need no GDAL.
 */
const byPreference = (a: AssignedBand, b: AssignedBand): number =>
  textOrder(b.stamp, a.stamp) ||
  a.rank - b.rank ||
  pixelSize(a) - pixelSize(b) ||
  Number(!!a.image.gdal) - Number(!!b.image.gdal) ||
  a.label.length - b.label.length;

function isCopy(a: AssignedBand, b: AssignedBand): boolean {
  const nameOf = ({ image }: AssignedBand): string => basename(image.label).replace(/ ?\(\d+\)|[- ]+copy( \d+)?/gi, '');
  const sameSize = (): boolean => statSync(a.image.path).size === statSync(b.image.path).size;
  return nameOf(a) === nameOf(b) && sameGrid(a.image.grid, b.image.grid) && sameSize();
}

/** Pick the best of the bands that have the same role in one scene. If the top two are tied, add them to `ties`. */
function best(candidates: AssignedBand[], ties: [AssignedBand, AssignedBand][]): AssignedBand | undefined {
  const [first, second] = candidates.toSorted(byPreference);
  if (second && !first.stamp && first.rank === second.rank && pixelSize(first) === pixelSize(second)) {
    if (!isCopy(first, second) && second.image.gdal?.drivers[0] !== 'VRT') ties.push([first, second]);
  }
  return first;
}

/**
 * The `part` of each band, which separates the scenes of one date. A clue is used only if every band has it. For
 * example, an index that the user computed may lack the time that is in its mask's name.
 */
function partsOf(bands: AssignedBand[], { profile }: BandAssignment): string[] {
  const everyHas = (clue: 'platform' | 'tile' | 'time'): boolean => bands.every((band) => band[clue]);
  const clues = profile.composites ? (['platform'] as const) : (['platform', 'tile', 'time'] as const);
  const shared = clues.filter(everyHas);
  const counts = new Map<string, number>();
  return bands.map((band) => {
    const part = [...shared.map((clue) => band[clue]), band.exportPart].filter(Boolean).join(' ');
    // A stack of acquisitions may hold two of one day.
    const key = [part, band.image.path, band.image.name, band.layer].join('\n');
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts.get(key) === 1 || profile.composites ? part : `${part} ${counts.get(key)}`.trim();
  });
}

/** Group the bands into one pairing for each date and part, in date order. */
export function pair(assignment: BandAssignment, notes: Notes): Pairing[] {
  const { profile, index } = assignment;
  const pairings: Pairing[] = [];
  const ties: [AssignedBand, AssignedBand][] = [];
  const orphans: AssignedBand[] = [];
  for (const [date, sameDate] of groupBy(assignment.bands, (band) => band.date!)) {
    const parts = partsOf(sameDate, assignment);
    for (const [part, indices] of groupBy(parts.keys(), (at) => parts[at])) {
      const bands = indices.map((at) => sameDate[at]);
      const pick = (role: string) =>
        best(
          bands.filter((band) => band.role === role),
          ties,
        );
      const ready = pick(index);
      const reflectances = ready ? [] : bandsFor(index).map(pick);
      const values = ready ? [ready] : reflectances.filter((band) => !!band);
      if (values.length < reflectances.length && values.length > 0) {
        const lacking = bandsFor(index)[reflectances.indexOf(undefined)].replace('nir', 'near-infrared');
        const cause = `${values[0].label} has no ${lacking} band with it, which ${index.toUpperCase()} needs.`;
        throw new VerdureError('INPUT', `${cause} Add that band, or remove this one.`);
      }
      const masks = bands.filter(({ role }) => role === 'cloud-mask');
      const qualities = masks.length > 0 ? masks : bands.filter(({ role }) => role in profile.quality);
      const matching = qualities.filter(({ stamp }) => stamp === values[0]?.stamp);
      if (values.length === 0) orphans.push(bands[0]);
      else pairings.push({ date, part, values, quality: best(matching.length > 0 ? matching : qualities, ties) });
    }
  }
  if (ties.length > 0) {
    const [first, second] = ties[0];
    const cause = `${first.label} and ${second.label} are both the ${first.role} layer of ${first.date}.`;
    // Two copies of a provider's composite are the same, so a tie is only a warning. Other files may really differ.
    const advice =
      'Remove one, or pick each series with a quoted glob and give it its own --tile. If one marks clouds, name it with --mask.';
    if (!profile.composites) throw new VerdureError('INPUT', `${cause} ${advice}`);
    notes.warnings.push(`${cause} The first is used${ties.length > 1 ? `, as in ${ties.length - 1} more cases` : ''}.`);
  }
  if (orphans.length > 0 && pairings.length > 0) {
    const labels = firstAndCount(orphans.map(({ label }) => label));
    notes.warnings.push(`Left out ${labels}: there is no ${index.toUpperCase()} of the same date.`);
  }
  return pairings.sort((a, b) => textOrder(a.date, b.date) || textOrder(a.part, b.part));
}
