import { createHash } from 'node:crypto';
import { groupBy } from '../util/collections.js';
import { boxAround } from '../vector/polygons.js';
import type { Place } from '../vector/read.js';
import { pointInside } from './outlines.js';
import type { Zone } from './types.js';

const MAX_SLUG = 32;

export const digestOf = (value: unknown, length = 12): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, length);

function slugOf(name: string): string {
  const letters = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (
    letters
      .replace(/[^a-z0-9]+/g, '-')
      .slice(0, MAX_SLUG)
      .replace(/^-|-$/g, '') || 'zone'
  );
}

/** The first of `candidate(1)`, `candidate(2)` and so on that is not taken. It is taken from then on. */
function takeFree(taken: Set<string>, candidate: (count: number) => string, from = 1): string {
  let count = from;
  while (taken.has(candidate(count))) count++;
  taken.add(candidate(count));
  return candidate(count);
}

/**
 * Give each place an id and a label. A unique name alone makes the id, which so survives a redrawn border. Where the
 * name is empty or shared, the outline tells the places apart.
 */
export function toZones(places: readonly Place[]): Zone[] {
  const namesakes = groupBy(places, ({ name }) => name);
  const [ids, labels] = [new Set<string>(), new Set(namesakes.keys())];
  return places.map((place, at) => {
    const { name, polygons } = place;
    const group = namesakes.get(name)!;
    const stem = `${slugOf(name)}-${digestOf(name !== '' && group.length === 1 ? name : [name, polygons], 8)}`;
    const id = takeFree(ids, (count) => (count === 1 ? stem : `${stem}-${count}`));
    const rank = group.indexOf(place) + 1;
    let label = name;
    if (name === '') label = takeFree(labels, (count) => `Zone ${at + 1}${count === 1 ? '' : ` (${count})`}`);
    else if (rank > 1) label = takeFree(labels, (count) => `${name} (${count})`, rank);
    return { id, name, label, box: boxAround(polygons), centre: pointInside(polygons), polygons };
  });
}
