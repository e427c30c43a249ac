import { VerdureError } from '../errors.js';
import { readPlaces } from '../vector/read.js';
import { digestOf, toZones } from './names.js';
import { infoOf, outlinesOf } from './outlines.js';
import { openMask, type Mask } from './pixels/mask.js';
import type { Years, ZoneInfo, ZoneOptions } from './types.js';

export const MAX_ZONES = 20_000;
const MAX_NAME = 500;

/** All that decides the figures, apart from the store. */
export interface Definition {
  /** A digest of the rest. */
  set: string;
  zones: ZoneInfo[];
  /** Each zone's polygons, as JSON. */
  polygons: string[];
  /** The `ZoneOutlines`, as JSON. */
  outlines: string;
  baseline?: Years;
  mask?: Mask;
  tiles?: string[];
  notes: string[];
}

export async function loadDefinition({
  file,
  nameField,
  baseline,
  tiles,
  ...options
}: ZoneOptions): Promise<Definition> {
  const { places, notes } = await readPlaces(file, nameField);
  if (places.length > MAX_ZONES) {
    throw new VerdureError(
      'INPUT',
      `${file} has ${places.length} zones, over the limit of ${MAX_ZONES}. Split it, or merge small zones.`,
    );
  }
  if (places.some(({ name }) => name.length > MAX_NAME)) {
    throw new VerdureError(
      'INPUT',
      `${file} has a name of over ${MAX_NAME} characters. Take names from another field.`,
    );
  }
  if (places.every(({ name }) => name === '')) {
    notes.push(
      `${file}: no zone has a ${JSON.stringify(nameField ?? 'name')}, so they are numbered. Say which field holds their names.`,
    );
  }
  const zones = toZones(places);
  const mask = options.mask === undefined ? undefined : await openMask(options.mask);
  const polygons = zones.map((zone) => JSON.stringify(zone.polygons));
  const set = digestOf([
    zones.map(infoOf),
    polygons.map((text) => digestOf(text)),
    baseline,
    mask?.digest,
    tiles?.toSorted(),
  ]);
  return {
    set,
    zones: zones.map(infoOf),
    polygons,
    outlines: JSON.stringify(outlinesOf(zones)),
    baseline,
    mask,
    tiles,
    notes,
  };
}
