import { createHash } from 'node:crypto';
import { methodNamed } from '../methods/registry.js';
import { blockSizeFor } from '../raster/blocks.js';
import { compositeStart, perYear, toDay, type IsoDate } from '../raster/calendar.js';
import type { Settings } from '../settings.js';
import { VERSION } from '../version.js';
import { scenesIn } from './admit.js';
import type { Delivery } from './delivery.js';
import { ALERTS_OBJECT, FORMAT, MODEL_OBJECT, sceneKey, scenesObject, spanObject } from './manifest.js';
import type { CompositeRecord, Manifest, Written } from './manifest.js';
import type { SceneRecord } from './scene-record.js';
import { calendarFor, placeScenes, windowStart } from './timeline.js';

/** A delivery, and how the pipeline is to publish it. */
export interface Request extends Delivery {
  /** Make this date the first one published: earlier composites are history. By default the tile keeps its own. */
  publishFrom?: IsoDate;
  /** When the settings differ from the tile's, publish every date anew rather than only carrying on. */
  redoOnNewSettings?: boolean;
}

/** A composite whose observations change. */
export interface Change {
  /** Its index in the window. */
  at: number;
  /** All its scenes. A new one has `decoded`, its index among the decoded scenes. The others are in the state. */
  scenes: { key: string; decoded?: number }[];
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
}

export interface Plan {
  /** The manifest to commit, once the solve has counted its `condition`. */
  next: Manifest;
  window: WindowPlan;
  /** The state objects that each block reads. */
  reads: string[];
  written: Written;
  /** False when every date is redone, so that past events are listed afresh. */
  keepsAlerts: boolean;
}

export const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
const unique = <Item>(items: Item[]): Item[] => [...new Set(items)];

/** Decide what `decoded` changes. Undefined when it changes nothing. */
export function planUpdate(
  request: Request,
  decoded: readonly SceneRecord[],
  previous: Manifest | undefined,
  settings: Settings,
): Plan | undefined {
  const held = scenesIn(previous);
  const fresh = decoded.filter((scene) => {
    const record = held.get(sceneKey(scene));
    return record?.digest !== scene.digest || record.stamp !== scene.stamp;
  });
  if (!previous && fresh.length === 0) return undefined;

  const calendar = calendarFor(request, previous, methodNamed(settings.method));
  const composites = placeScenes(request.tile, calendar, previous?.composites ?? [], fresh);
  const dates = composites.map(({ date }) => date);
  const publishFrom = request.publishFrom ?? previous?.publishFrom ?? '';
  const settingsDigest = digestOf(settings);
  const sameSettings = previous?.settings === settingsDigest;

  const known = new Set(previous?.composites.map(({ date }) => date));
  const arrived = new Set(fresh.map(({ date }) => compositeStart(calendar, date)));
  const changed = dates.filter((date) => arrived.has(date) || !known.has(date));
  const redo = request.redoOnNewSettings && !sameSettings;
  const open = changed.length > 0 ? openDates(dates, previous, settings.revise) : [];
  const touched = new Set(redo ? dates : [...changed, ...open]);
  const targets = composites
    .filter(({ date, published }) => (published ? touched.has(date) : date >= publishFrom))
    .map(({ date }) => date);
  for (const date of targets) touched.add(date);
  if (touched.size === 0) return undefined;

  const from = dates.findIndex((date) => touched.has(date));
  const timeline = { days: dates.map(toDay), perYear: perYear(calendar) };
  // A late composite may be older than the window. The window is then extended back to include it.
  const start = Math.min(from, windowStart(timeline, dates.length - 1, settings.windowYears));
  const place = (date: IsoDate): number => dates.indexOf(date) - start;
  const changes = composites.filter(({ date }) => arrived.has(date));
  const spans = unique([...touched].sort().map(spanObject));
  const merged = changes.filter(({ scenes }) => scenes.length > 1).map(({ date }) => scenesObject(date));
  const freshAt = new Map(fresh.map((scene) => [sceneKey(scene), decoded.indexOf(scene)]));
  const warm = sameSettings && previous.calendar === calendar;
  const wanted = [...dates.slice(start).map(spanObject), ...merged, ...(warm ? [MODEL_OBJECT] : [])];

  const generation = (previous?.generation ?? 0) + 1;
  const { tile, product, index } = request;
  const grid = previous?.grid ?? request.grid;
  const digest = digestOf(VERSION, previous?.update, settingsDigest, grid, calendar, fresh, targets);
  const written = {
    update: `${generation}-${digest}`,
    images: targets,
    pieces: [...spans, ...merged, MODEL_OBJECT, ALERTS_OBJECT],
  };
  return {
    written,
    keepsAlerts: !redo,
    reads: unique(wanted).filter((name) => previous?.pieces[name]),
    window: {
      dates: dates.slice(start),
      perYear: timeline.perYear,
      changes: changes.map(({ date, scenes }) => ({
        at: place(date),
        scenes: scenes.map(sceneKey).map((key) => ({ key, decoded: freshAt.get(key) })),
      })),
      from: from - start,
      changedFrom: changed.length > 0 ? place(changed[0]) : from - start,
      targets: targets.map(place),
      spans,
      dropped: [],
    },
    next: {
      format: FORMAT,
      tile,
      generation,
      update: written.update,
      product,
      index,
      calendar,
      grid,
      block: previous?.block ?? blockSizeFor(grid),
      method: settings.method,
      settings: settingsDigest,
      publishFrom,
      composites: composites.map((composite) => withRevision(composite, written)),
      pieces: { ...previous?.pieces, ...Object.fromEntries(written.pieces.map((name) => [name, written.update])) },
      superseded: previous ? supersededBy(written, previous) : [],
      condition: { judged: 0, low: 0, unjudged: 0 },
    },
  };
}

/** The dates that are not yet final. They start `revise` composites before the first new date, or before the newest. */
function openDates(dates: IsoDate[], previous: Manifest | undefined, revise: number): IsoDate[] {
  const newest = previous?.composites.at(-1)?.date ?? '';
  const firstNew = dates.findIndex((date) => date > newest);
  return dates.slice(Math.max(0, (firstNew < 0 ? dates.length - 1 : firstNew) - revise));
}

function withRevision(composite: CompositeRecord, { update, images }: Written): CompositeRecord {
  if (!images.includes(composite.date)) return composite;
  const { revision = 0, first = update } = composite.published ?? {};
  return { ...composite, published: { revision: revision + 1, first, current: update } };
}

/** Replaced pieces, and replaced images other than a date's first, grouped by the update that wrote them. */
function supersededBy(written: Written, previous: Manifest): Written[] {
  const groups = new Map<string, Written>();
  const group = (update: string): Written =>
    groups.get(update) ?? groups.set(update, { update, images: [], pieces: [] }).get(update)!;
  for (const name of written.pieces) if (previous.pieces[name]) group(previous.pieces[name]).pieces.push(name);
  for (const { date, published } of previous.composites) {
    if (published && published.current !== published.first && written.images.includes(date)) {
      group(published.current).images.push(date);
    }
  }
  return [...groups.values()];
}
