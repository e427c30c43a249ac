import type { IsoDate } from '../raster/calendar.js';
import { VERSION } from '../version.js';
import { digestOf } from './digest.js';
import { FORMAT, publishedIn } from './manifest.js';
import type { CompositeRecord, Manifest, Written } from './manifest.js';

type Derived = 'format' | 'update' | 'superseded' | 'retired';

/** A manifest before the update's own images and state objects are entered in it. */
export type Draft = Omit<Manifest, Derived>;

/**
 * The manifest that commits an update, and what the update writes.
 * `inputs` is all else that decides its bytes, since two updates with one id must write the same.
 */
export function nextManifest(
  draft: Draft,
  previous: Manifest | undefined,
  writes: Omit<Written, 'update'>,
  inputs: unknown,
): { next: Manifest; written: Written } {
  const { generation, settings, grid, calendar } = draft;
  const update = `${generation}-${digestOf(VERSION, previous?.update, settings, grid, calendar, inputs, writes.images)}`;
  const images = new Set(writes.images);
  const revise = (composite: CompositeRecord): CompositeRecord => {
    const { date, published } = composite;
    if (!images.has(date)) return composite;
    const revision = (published?.revision ?? previous?.retired?.[date] ?? 0) + 1;
    // A draft leaves `first` empty where that image is lost.
    const first = published?.first ? {} : { first: update, firstRevision: published && revision };
    return { ...composite, published: { first: update, ...published, ...first, revision, current: update } };
  };
  const next: Manifest = {
    ...draft,
    format: FORMAT,
    update,
    composites: draft.composites.map(revise),
    pieces: { ...draft.pieces, ...Object.fromEntries(writes.pieces.map((name) => [name, update])) },
    superseded: [],
  };
  if (previous) Object.assign(next, { superseded: supersededBy(next, previous), retired: retiredBy(next, previous) });
  return { next, written: { update, ...writes } };
}

/** The images and state objects that `previous` names and `next` does not, grouped by the update that wrote them. */
function supersededBy(next: Manifest, previous: Manifest): Written[] {
  const groups = new Map<string, Written>();
  const group = (update: string): Written =>
    groups.get(update) ?? groups.set(update, { update, images: [], pieces: [] }).get(update)!;
  for (const [name, update] of Object.entries(previous.pieces)) {
    if (next.pieces[name] !== update) group(update).pieces.push(name);
  }
  const kept = new Map(next.composites.map(({ date, published }) => [date, published]));
  for (const { date, published } of publishedIn(previous)) {
    const now = kept.get(date);
    for (const update of new Set([published.first, published.current])) {
      if (update !== now?.first && update !== now?.current) group(update).images.push(date);
    }
  }
  return [...groups.values()];
}

function retiredBy(next: Manifest, previous: Manifest): Manifest['retired'] {
  const revisions = new Map<IsoDate, number>(Object.entries(previous.retired ?? {}));
  for (const { date, published } of publishedIn(previous)) revisions.set(date, published.revision);
  for (const { date } of publishedIn(next)) revisions.delete(date);
  return revisions.size > 0 ? Object.fromEntries(revisions) : undefined;
}
