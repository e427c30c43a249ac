import { VerdureError } from '../../errors.js';
import { firstAndCount } from '../../util/collections.js';
import { isQualityRole, type SpectralBand, type Index, type Role } from '../../window/scene-source.js';
import { isBandNumber } from '../names/layers.js';
import type { DiscoverOptions, Notes } from '../options.js';
import { profileOf, profileWith, type Profile } from '../products/profiles.js';
import type { Candidate } from './candidates.js';

/** A candidate that has been given a role. If two in one scene have the same role, the lower `rank` is preferred. */
export interface AssignedBand extends Candidate {
  role: Role;
  rank: number;
}

export interface BandAssignment {
  profile: Profile;
  /** True if a name or the user gave the product; false if it was guessed from the layers. */
  certain: boolean;
  index: Index;
  bands: AssignedBand[];
}

export const bandsFor = (index: Index): SpectralBand[] => (index === 'evi' ? ['red', 'nir', 'blue'] : ['red', 'nir']);

const labelsOf = (candidates: Candidate[]): string => firstAndCount([...new Set(candidates.map(({ label }) => label))]);

export function noteOnUnknownMasks(masks: Candidate[]): string {
  const cause = `Left out ${labelsOf(masks)}: its codes are not known, so clouds count as data.`;
  return `${cause} Give a word of its name and its codes, as in --mask NAME:clear=0 or --mask NAME:cloud-bits=1,2.`;
}

function resolveProduct(tile: string, candidates: Candidate[]): Pick<BandAssignment, 'profile' | 'certain'> {
  const first = candidates.find(({ product }) => product);
  const other = candidates.find(({ product }) => product && product !== first?.product);
  if (first && other) {
    const cause = `${first.label} is ${first.product} and ${other.label} is ${other.product}`;
    throw new VerdureError(
      'INPUT',
      `${cause}, but tile ${tile} can hold one product. Run them separately, each with its own --tile.`,
    );
  }
  if (first) return { profile: profileOf(first.product!), certain: true };
  const has = (pattern: RegExp): boolean =>
    candidates.some(({ label, image, band }) => pattern.test(`${label} ${image.bands[band - 1].description}`));
  const byQuality = candidates.map(({ layer }) => layer && profileWith(layer)).find(Boolean);
  const byWords = has(/250.?m.16.days/i) ? 'mod13' : has(/\bSR_B\d|_SR_B\d/) ? 'landsat' : undefined;
  const byBands = candidates.some(({ layer, tile }) => isBandNumber(layer) && tile?.startsWith('T')) && 'sentinel-2';
  return { profile: byQuality ?? profileOf(byWords ?? (byBands || 'index')), certain: false };
}

function resolveBandRole(candidate: Candidate, { id, reflectance }: Profile): [Role, number] | undefined {
  const sensors = Object.values(reflectance!.bands);
  const sensorBands = sensors.length === 1 ? sensors[0] : candidate.sensor && reflectance!.bands[candidate.sensor];
  if (!sensorBands) {
    const choices = id === 'hls' ? 'HLSL30 or HLSS30' : `landsat-8${id.slice(7)} (8, 9) or landsat-7${id.slice(7)}`;
    const cause = `${candidate.label} is band ${candidate.layer}, but nothing says of which satellite.`;
    throw new VerdureError('INPUT', `${cause} Give --product ${choices}.`);
  }
  const [spectralBand, names] = Object.entries(sensorBands).find(([, all]) => all.includes(candidate.layer!)) ?? [];
  return names && [spectralBand as SpectralBand, names.indexOf(candidate.layer!)];
}

/** Reject numbered bands of an unknown satellite, since there is no way to know which are red and near-infrared. */
function checkNumbered(candidates: Candidate[]): void {
  const numbered = candidates.filter(({ layer }) => isBandNumber(layer));
  const other = numbered.find(({ layer, date }) => layer !== numbered[0].layer && date === numbered[0].date);
  if (!other) return;
  const cause = `${numbered[0].label} and ${other.label} are bands of an unknown satellite.`;
  throw new VerdureError(
    'INPUT',
    `${cause} Give --product sentinel-2, landsat-8, landsat-7, HLSL30 or HLSS30, or name a file's bands with --bands.`,
  );
}

/** Decide a tile's product and index, and the role of each candidate. Candidates with no role are left out. */
export function assignRoles(
  tile: string,
  candidates: Candidate[],
  options: DiscoverOptions,
  notes: Notes,
): BandAssignment {
  const { profile, certain } = resolveProduct(tile, candidates);
  const has = (layer: string): boolean => candidates.some((candidate) => candidate.layer === layer);
  const index = options.index ?? (has('evi') && !has('ndvi') ? 'evi' : 'ndvi');
  const qualities = Object.keys(profile.quality);
  const isUnnamed = ({ layer }: Candidate): boolean => !layer || (isBandNumber(layer) && !profile.reflectance);
  const hasReflectances =
    !profile.composites && (has('nir') || candidates.some((c) => !isUnnamed(c) && isBandNumber(c.layer)));
  const hasValues = has('ndvi') || has('evi') || hasReflectances;
  if (!hasValues) checkNumbered(candidates);

  const resolveRole = (candidate: Candidate): [Role, number] | undefined => {
    const { layer = '', image } = candidate;
    if (layer === index) return [index, 0];
    if (isUnnamed(candidate)) return hasValues ? undefined : [index, 0];
    if (layer === 'cloud-mask') return [layer, 0];
    if (qualities.includes(layer)) return [layer as Role, qualities.indexOf(layer)];
    if (layer === 'qa' && qualities.length > 0) {
      const isBits = profile.composites && image.samples !== 'byte';
      return [isBits ? 'vi-quality' : (qualities[0] as Role), qualities.length];
    }
    if (!hasReflectances) return undefined;
    const found = isBandNumber(candidate.layer) ? resolveBandRole(candidate, profile) : ([layer, 0] as [Role, number]);
    return found && (bandsFor(index) as Role[]).includes(found[0]) ? found : undefined;
  };

  const bands: AssignedBand[] = [];
  const [unnamed, masks]: Candidate[][] = [[], []];
  for (const candidate of candidates) {
    const found = resolveRole(candidate);
    if (found) bands.push({ ...candidate, role: found[0], rank: found[1] });
    else if (!candidate.layer) unnamed.push(candidate);
    else if (candidate.layer === 'qa' || profileWith(candidate.layer)) masks.push(candidate);
  }
  if (unnamed.length > 0) {
    const cause = `Left out ${labelsOf(unnamed)}: the name does not say what layer of what product.`;
    notes.warnings.push(`${cause} If it marks clouds, they count as data: name it with --mask, or bands with --bands.`);
  }
  if (masks.length > 0 && !bands.some(({ role }) => isQualityRole(role)))
    notes.warnings.push(noteOnUnknownMasks(masks));
  return { profile, certain, index, bands };
}
