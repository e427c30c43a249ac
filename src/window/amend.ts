/** Plans for the updates that bring no scene: those of the store commands. */
import { VerdureError } from '../errors.js';
import { methodNamed } from '../methods/registry.js';
import { perYear, toDay, type IsoDate } from '../raster/calendar.js';
import { withoutDefaults, type Settings } from '../settings.js';
import { ALERTS_OBJECT, MODEL_OBJECT, publishedIn, sceneKey, scenesObject, spanObject } from './manifest.js';
import type { CompositeRecord, Manifest, TileChange } from './manifest.js';
import { nextManifest, type Draft } from './next-manifest.js';
import type { Plan, WindowPlan } from './plan.js';
import { retract } from './retraction.js';
import { withoutOverlapOn } from './succession.js';
import { onceNewest, stepsEndingAt, type Step } from './steps.js';

export type Amendment =
  | { kind: 'retracted'; date: IsoDate }
  /** `publishFrom` moves the first published date. */
  | { kind: 'rebuilt'; publishFrom?: IsoDate }
  /** The images to replace, as `date/update`, and the state objects to do without, as `name/update`. */
  | { kind: 'repaired'; lost: string[] }
  | { kind: 'pruned'; before?: IsoDate; firstRevisions?: boolean };

type Of<Kind> = Extract<Amendment, { kind: Kind }>;

/** What an amendment does, from which the rest of its plan follows. */
interface Work {
  draft?: Partial<Draft>;
  /** The dates to publish. */
  images: IsoDate[];
  /** The first composite whose state is written again. Absent when nothing is solved. */
  solveFrom?: number;
  window?: Partial<WindowPlan>;
  alerts: Plan['alerts'];
}

const dateOf = ({ date }: CompositeRecord): IsoDate => date;
const asHistory = (composite: CompositeRecord): CompositeRecord => ({ ...composite, published: undefined });

/** Undefined when there is nothing to do. Throws `USAGE` when it cannot be done. */
export function planAmendment(amendment: Amendment, previous: Manifest, settings: Settings): Plan | undefined {
  const work = workFor(amendment, previous, settings);
  if (!work) return undefined;
  const { images, solveFrom, alerts } = work;
  const { composites, calendar, pieces } = { ...previous, ...work.draft };
  const dates = composites.map(dateOf);
  const index = new Map(dates.map((date, t) => [date, t]));
  const changes = work.window?.changes ?? [];

  const allSpans = new Set(dates.map(spanObject));
  const spans = solveFrom === undefined ? [] : [...new Set(dates.slice(solveFrom).map(spanObject))];
  const merged = changes.filter(({ scenes }) => scenes.length > 0).map(({ at }) => scenesObject(dates[at]));
  const model = solveFrom === undefined ? [] : [MODEL_OBJECT];
  const inUse = new Set([...allSpans, MODEL_OBJECT, ALERTS_OBJECT]);
  for (const { date, scenes } of composites) if (scenes.length > 0) inUse.add(scenesObject(date));

  const stillPublished = new Set(composites.filter(({ published }) => published).map(dateOf));
  const change: TileChange = {
    kind: amendment.kind,
    removedDates: publishedIn(previous).flatMap(({ date }) => (stillPublished.has(date) ? [] : date)),
    date: amendment.kind === 'retracted' ? amendment.date : undefined,
  };
  const draft: Draft = {
    ...previous,
    ...work.draft,
    generation: previous.generation + 1,
    change,
    pieces: Object.fromEntries(Object.entries(pieces).filter(([name]) => inUse.has(name))),
  };
  const writes = { images, pieces: [...spans, ...merged, ...model, ...(alerts === 'keep' ? [] : [ALERTS_OBJECT])] };
  const firstPublished = composites.findIndex(({ date, published }) => published ?? images.includes(date));
  const from = index.get(images[0]) ?? dates.length - 1;
  return {
    ...nextManifest(draft, previous, writes, amendment),
    alerts,
    reads: [...allSpans, ...merged, ...(work.window?.keepFills ? [MODEL_OBJECT] : [])].filter((name) => pieces[name]),
    window: {
      dates,
      perYear: perYear(calendar),
      changes,
      from,
      changedFrom: from,
      targets: images.map((date) => index.get(date)!),
      spans,
      dropped: previous.composites.map(dateOf).filter((date) => !index.has(date)),
      rejudgeFrom: alerts !== 'keep' && firstPublished >= 0 ? firstPublished : undefined,
      ...work.window,
    },
  };
}

function workFor(amendment: Amendment, previous: Manifest, settings: Settings): Work | undefined {
  if (amendment.kind === 'retracted') return retraction(amendment, previous, settings);
  if (amendment.kind === 'rebuilt') return rebuild(amendment, previous, settings);
  return amendment.kind === 'repaired' ? repair(amendment, previous) : prune(amendment, previous, settings);
}

/** Run the tile's updates again as they came, from the last one that the retracted scenes had no part in. */
function retraction({ date }: Of<'retracted'>, previous: Manifest, settings: Settings): Work | undefined {
  // A run that was killed after its commit is finished by now.
  if (previous.change?.date === date) return undefined;
  const { calendar, composites, date: emptied, firstAffected } = retract(previous, date);
  const timeline = { days: composites.map(({ date }) => toDay(date)), perYear: perYear(calendar) };
  const all = stepsEndingAt(onceNewest(composites), timeline, settings);
  const first = all.findLastIndex(({ from }) => from <= firstAffected);
  const { end } = all[Math.max(0, first - 1)];
  const warmUp: Step[] = first > 0 ? [{ start: 0, end, from: end, changedFrom: 0 }] : [];
  const at = composites.findIndex((composite) => composite.date === emptied);
  const changes = at < 0 ? [] : [{ at, scenes: composites[at].scenes.map((scene) => ({ key: sceneKey(scene) })) }];
  return {
    draft: { calendar, composites, succession: withoutOverlapOn(emptied, previous.succession) },
    images: composites.slice(firstAffected).flatMap(({ date, published }) => (published ? date : [])),
    solveFrom: firstAffected,
    window: { changes, steps: [...warmUp, ...all.slice(first)] },
    alerts: 'rejudge',
  };
}

/** One solve with every date in view, as for an archive. */
function rebuild(amendment: Of<'rebuilt'>, previous: Manifest, settings: Settings): Work {
  const { tile, calendar, generation } = previous;
  if (calendar === 'irregular' && methodNamed(settings.method).needsCalendar) {
    const cause = `Tile ${tile} is kept by acquisition date, but ${settings.method} needs 16-day composites.`;
    throw new VerdureError('USAGE', `${cause} Choose another --method, or read the files into a new store.`);
  }
  const publishFrom = amendment.publishFrom ?? previous.publishFrom;
  const composites = previous.composites
    .map((composite) => (amendment.publishFrom && composite.date < publishFrom ? asHistory(composite) : composite))
    .map((composite) => (composite.arrival ? { ...composite, arrival: generation + 1 } : composite));
  return {
    draft: { composites, publishFrom, method: settings.method, settings: withoutDefaults(settings) },
    images: composites.filter(({ date, published }) => published ?? date >= publishFrom).map(dateOf),
    solveFrom: 0,
    window: { from: 0, changedFrom: 0 },
    alerts: 'rejudge',
  };
}

/** A lost current image is made again from the state. A lost first one cannot be, so the current one takes its place. */
function repair({ lost }: Of<'repaired'>, previous: Manifest): Work | undefined {
  const gone = new Set(lost);
  const images: IsoDate[] = [];
  let changed = false;
  const composites = previous.composites.map((composite) => {
    const { date, published } = composite;
    if (!published) return composite;
    const [lostFirst, lostCurrent] = [published.first, published.current].map((id) => gone.has(`${date}/${id}`));
    if (lostCurrent) images.push(date);
    changed ||= lostFirst || lostCurrent;
    if (!lostFirst) return composite;
    const first = lostCurrent ? '' : published.current;
    return { ...composite, published: { ...published, first, firstRevision: published.revision } };
  });
  const pieces = Object.fromEntries(Object.entries(previous.pieces).filter((entry) => !gone.has(entry.join('/'))));
  if (!changed && Object.keys(pieces).length === Object.keys(previous.pieces).length) return undefined;
  const alerts = pieces[ALERTS_OBJECT] ? 'keep' : 'restart';
  return { draft: { composites, pieces }, images, window: { keepFills: true }, alerts };
}

/** The observations stay, so `rebuild` can publish the dates again. */
function prune(
  { before = '', firstRevisions }: Of<'pruned'>,
  previous: Manifest,
  { revise }: Settings,
): Work | undefined {
  const newest = previous.composites[previous.composites.length - 1].date;
  if (before > newest) {
    const cause = `--before ${before} would leave tile ${previous.tile} with nothing published: its newest date is ${newest}.`;
    throw new VerdureError('USAGE', `${cause} Give an earlier date, or use verdure store remove.`);
  }
  const firstOpen = previous.composites.length - 1 - revise;
  const composites = previous.composites.map((composite, t) => {
    const { date, published } = composite;
    if (published && date < before) return asHistory(composite);
    if (!published || !firstRevisions || t >= firstOpen || published.first === published.current) return composite;
    return { ...composite, published: { ...published, first: published.current, firstRevision: published.revision } };
  });
  if (composites.every((composite, t) => composite === previous.composites[t])) return undefined;
  const publishFrom = before > previous.publishFrom ? before : previous.publishFrom;
  return { draft: { composites, publishFrom }, images: [], alerts: 'keep' };
}
