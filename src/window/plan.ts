import { methodNamed } from '../methods/registry.js';
import { blockSizeFor } from '../raster/blocks.js';
import { compositeStart, perYear, toDay, type IsoDate } from '../raster/calendar.js';
import { withoutDefaults } from '../settings.js';
import { scenesIn } from './admit.js';
import type { Delivery } from './delivery.js';
import { ALERTS_OBJECT, MODEL_OBJECT, sceneKey, scenesObject, spanObject } from './manifest.js';
import type { Manifest, Succession, Written } from './manifest.js';
import { nextManifest, type Draft } from './next-manifest.js';
import type { SceneRecord } from './scene-record.js';
import type { TileSettings } from './tile-settings.js';
import type { Step } from './steps.js';
import { correctionFor, isBySuccessor, withoutDisplaced, type Correction } from './succession.js';
import { calendarFor, placeScenes, windowStart } from './timeline.js';

/** A delivery, and how the pipeline is to publish it. */
export interface Request extends Delivery {
  /** Make this date the first one published: earlier composites are history. By default the tile keeps its own. */
  publishFrom?: IsoDate;
  /** When the settings differ from the tile's, publish every date anew rather than only carrying on. */
  redoOnNewSettings?: boolean;
}

/** A request as the planner gets it. A successor's comes with what is now known of the overlap. */
export interface BridgedRequest extends Request {
  succession?: Succession;
}

/** A composite whose observations change. */
export interface Change {
  /** Its index in the window. */
  at: number;
  /** All its scenes. A new one has `decoded`, its index among the decoded scenes. The others are in the state. */
  scenes: { key: string; decoded?: number }[];
  /** For the decoded scenes, if they are a successor's. */
  correction?: Correction;
}

/** The work of an update, the same for each block. Every number here is an index into `dates`. */
export interface WindowPlan {
  dates: IsoDate[];
  perYear: number;
  changes: Change[];
  /** The first composite to fill. */
  from: number;
  /** The first composite that is new or changed. */
  changedFrom: number;
  /** The composites to publish. */
  targets: number[];
  /** The spans to write again. */
  spans: string[];
  /** Dates that the tile no longer has. */
  dropped: IsoDate[];
  /** Solves to run one after another, in place of a single one. Each target is published as its last solve left it. */
  steps?: Step[];
  /** Derive the targets' bands from the stored estimates, and solve nothing. */
  keepFills?: boolean;
  /** List the changes from this composite on, though it may precede the targets. */
  rejudgeFrom?: number;
}

export interface Plan {
  /** The manifest to commit, once the solve has counted its `condition`. */
  next: Manifest;
  window: WindowPlan;
  /** The state objects that each block reads. */
  reads: string[];
  written: Written;
  /**
   * What becomes of the alerts. `rejudge`: the whole history is judged again. `restart`: the same, but the stored alerts
   * are lost. `keep`: they stay as they are.
   */
  alerts: 'continue' | 'rejudge' | 'restart' | 'keep';
}

const NO_COUNTS = { judged: 0, low: 0, unjudged: 0 };
/** A record that lacks the catalogue Item it came from takes it, so that the Item is not fetched again. */
const learnsOrigin = (record: { date: IsoDate; origin?: string }, scene: { date: IsoDate; origin?: string }): boolean =>
  !!scene.origin && record.origin !== scene.origin;
const unique = <Item>(items: Item[]): Item[] => [...new Set(items)];

/** Decide what `decoded` changes. Undefined when it changes nothing. `generation` is the number of this commit. */
export function planUpdate(
  request: BridgedRequest,
  decoded: readonly SceneRecord[],
  previous: Manifest | undefined,
  { settings, comparison }: TileSettings,
  generation = (previous?.generation ?? 0) + 1,
): Plan | undefined {
  const held = scenesIn(previous);
  const fresh = decoded.filter((scene) => {
    const record = held.get(sceneKey(scene));
    return record?.digest !== scene.digest || record.stamp !== scene.stamp || learnsOrigin(record, scene);
  });
  if (!previous && fresh.length === 0) return undefined;

  const calendar = calendarFor(request, previous, methodNamed(settings.method));
  const composites = placeScenes(request.tile, calendar, previous?.composites ?? [], fresh).map(withoutDisplaced);
  const dates = composites.map(({ date }) => date);
  const publishFrom = request.publishFrom ?? previous?.publishFrom ?? '';

  const known = new Set(previous?.composites.map(({ date }) => date));
  const arrived = new Set(fresh.map(({ date }) => compositeStart(calendar, date)));
  const changed = dates.filter((date) => arrived.has(date) || !known.has(date));
  const redo = !!request.redoOnNewSettings && comparison === 'changed';
  const open = changed.length > 0 ? openDates(dates, previous, settings.revise) : [];
  const touched = new Set(redo ? dates : [...changed, ...open]);
  const targets = composites
    .filter(({ date, published }) => (published ? touched.has(date) : date >= publishFrom))
    .map(({ date }) => date);
  for (const date of targets) touched.add(date);
  const { succession = previous?.succession } = request;
  if (touched.size === 0)
    return previous && succession !== previous.succession ? planRecord(previous, { succession }) : undefined;

  const from = dates.findIndex((date) => touched.has(date));
  const timeline = { days: dates.map(toDay), perYear: perYear(calendar) };
  // The window ends with the newest composite. For a late one it reaches as far back as it would have on time.
  const late = changed.find((date) => date <= (previous?.composites.at(-1)?.date ?? ''));
  const start = Math.min(
    from,
    windowStart(timeline, late ? dates.indexOf(late) : dates.length - 1, settings.windowYears),
  );
  const place = (date: IsoDate): number => dates.indexOf(date) - start;
  const changes = composites.filter(({ date }) => arrived.has(date));
  const spans = unique([...touched].sort().map(spanObject));
  const merged = changes.filter(({ scenes }) => scenes.length > 1).map(({ date }) => scenesObject(date));
  const freshAt = new Map(fresh.map((scene) => [sceneKey(scene), decoded.indexOf(scene)]));
  const warm = comparison === 'same' && previous?.calendar === calendar;
  const wanted = [...dates.slice(start).map(spanObject), ...merged, ...(warm ? [MODEL_OBJECT] : [])];

  const { tile, product, index } = request;
  const grid = previous?.grid ?? request.grid;
  const draft: Draft = {
    ...(previous ?? { tile, grid, block: blockSizeFor(grid), pieces: {}, condition: NO_COUNTS }),
    ...(!previous && generation > 1 && { since: generation }),
    generation,
    product,
    index,
    calendar,
    method: settings.method,
    settings: withoutDefaults(settings),
    succession,
    publishFrom,
    change: undefined,
    composites: composites.map((composite) =>
      composite.scenes.length > 0 && (redo || !composite.arrival) ? { ...composite, arrival: generation } : composite,
    ),
  };
  const writes = { images: targets, pieces: [...spans, ...merged, MODEL_OBJECT, ALERTS_OBJECT] };
  return {
    ...nextManifest(draft, previous, writes, succession ? [fresh, succession] : fresh),
    alerts: redo ? 'rejudge' : 'continue',
    reads: unique(wanted).filter((name) => previous?.pieces[name]),
    window: {
      dates: dates.slice(start),
      perYear: timeline.perYear,
      changes: changes.map(({ date, scenes }) => ({
        at: place(date),
        scenes: scenes.map(sceneKey).map((key) => ({ key, decoded: freshAt.get(key) })),
        correction: succession && scenes.some(isBySuccessor) ? correctionFor(succession) : undefined,
      })),
      from: from - start,
      changedFrom: changed.length > 0 ? place(changed[0]) : from - start,
      targets: targets.map(place),
      spans,
      dropped: [],
    },
  };
}

/** An update that changes only the manifest. */
function planRecord(previous: Manifest, fields: Partial<Draft>): Plan {
  const draft = { ...previous, ...fields, generation: previous.generation + 1, change: undefined };
  const window = { dates: [], perYear: 0, changes: [], from: 0, changedFrom: 0, targets: [], spans: [], dropped: [] };
  return { ...nextManifest(draft, previous, { images: [], pieces: [] }, fields), alerts: 'keep', reads: [], window };
}

/** The dates that are not yet final. They start `revise` composites before the first new date, or before the newest. */
function openDates(dates: IsoDate[], previous: Manifest | undefined, revise: number): IsoDate[] {
  const newest = previous?.composites.at(-1)?.date ?? '';
  const firstNew = dates.findIndex((date) => date > newest);
  return dates.slice(Math.max(0, (firstNew < 0 ? dates.length - 1 : firstNew) - revise));
}
