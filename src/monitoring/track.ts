import type { Size } from '../raster/blocks.js';
import { toDay, type IsoDate } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { decodeAlertState, encodeAlertState, listingOf, type Entry, type Listing } from './alert-state.js';
import { isOpen } from './alert.js';
import { close, entryFor, withdraw, type Context } from './entries.js';
import type { ToLonLat } from './geometry.js';
import { groupsOf } from './groups.js';
import type { AlertMatch } from './lineage.js';
import { isPast, matchAfresh, matchOnward } from './matching.js';
import { resolveAlertOptions } from './options.js';
import { runAllowance } from './shape.js';
import { scopesIn } from './surroundings.js';

/** A new alert opens only if it ranks among this many in its tile. Open alerts are exempt, up to twice this in all. */
const MAX_RANKED = 10_000;
const MAX_CLOSED = 10_000;
/** How long a withdrawn or merged alert stays listed. */
const WITHDRAWN_DAYS = 96;

export interface TrackingTask {
  tile: string;
  /** The newest composite. */
  date: IsoDate;
  raster: Size;
  /** What `detect` gave for every block of the tile, in any order. */
  blocks: readonly { region: Region; events: Uint8Array }[];
  /** The `alertState` that the last call for this tile returned. */
  alertState?: Uint8Array;
  /**
   * The tile's history was judged again, so `blocks` hold all its events from the start. Listed alerts that still hold
   * keep their ids, and the others are withdrawn. `date` may then be earlier than that of `alertState`.
   */
  rejudged?: boolean;
  /** Without it, alerts have no geometry. */
  toLonLat?: ToLonLat;
}

export interface Tracking extends Listing {
  alertState: Uint8Array;
  /** Alerts that the limits left out. */
  omitted: number;
}

/** Join the blocks' events into alerts, and bring the tile's alert state up to date. */
export function trackAlerts(task: TrackingTask, given?: OptionValues): Tracking {
  const options = resolveAlertOptions(given);
  const { date } = task;
  const previous = task.alertState ? decodeAlertState(task.alertState) : { date: '', entries: [] };
  const { groups, blocks, omitted } = groupsOf(task.blocks, task.raster, options);
  const { matches, merged, refuted } = task.rejudged
    ? matchAfresh(groups, previous, date, options)
    : matchOnward(groups, previous, date, options);

  const admitted = admit(matches);
  const context: Context = {
    ...task,
    lastDate: previous.date,
    scopeOf: scopesIn(blocks),
    maxRuns: runAllowance(admitted.map((match) => match.groups.flatMap(({ parts }) => parts))),
    ids: new Set(previous.entries.map(({ alert }) => alert.id)),
    options,
  };
  const current = new Map(admitted.map((match) => [match, entryFor(match, context)]));
  const continued = new Set(admitted.map(({ entry }) => entry));
  const others = previous.entries.filter((entry) => !continued.has(entry));
  const closing = others.flatMap((entry) => {
    if (refuted.has(entry)) return withdraw(entry, date);
    return isOpen(entry.alert) ? close(entry, date, current.get(merged.get(entry)!)?.alert.id ?? null) : [];
  });
  const listed = stillListed(
    others.filter((entry) => !refuted.has(entry)),
    date,
  );
  const alertState = { date, entries: [...current.values(), ...closing, ...listed] };
  return {
    ...listingOf(alertState),
    alertState: encodeAlertState(alertState),
    omitted: omitted + matches.length - admitted.length,
  };
}

/** The alerts and messages of the update that wrote this alert state. */
export const alertsIn = (alertState: Uint8Array): Listing => listingOf(decodeAlertState(alertState));

/** The matches that fit within the limits. `matches` must be ranked: confirmed first, then by size. */
function admit(matches: readonly AlertMatch[]): AlertMatch[] {
  const open = matches.filter(({ groups }) => !isPast(groups[0]));
  const past = matches.filter(({ groups }) => isPast(groups[0]));
  let room = 2 * MAX_RANKED - open.filter(({ entry }) => entry).length;
  return [
    ...open.filter(({ entry }, rank) => entry ?? (rank < MAX_RANKED && room-- > 0)),
    ...past.filter(({ entry }, rank) => entry ?? rank < MAX_CLOSED),
  ];
}

/** The closed entries worth keeping: ended ones before withdrawn ones, and the latest first. */
function stillListed(entries: readonly Entry[], date: IsoDate): Entry[] {
  return entries
    .filter(({ alert }) => !isOpen(alert))
    .map((entry) => {
      const { status, mergedInto, closedOn } = entry.alert;
      return { entry, isLasting: status === 'ended' && !mergedInto, age: toDay(date) - toDay(closedOn!) };
    })
    .filter(({ isLasting, age }) => isLasting || (age >= 0 && age <= WITHDRAWN_DAYS))
    .sort((a, b) => +b.isLasting - +a.isLasting || a.age - b.age)
    .slice(0, MAX_CLOSED)
    .map(({ entry }) => ({ ...entry, news: undefined }));
}
