import type { OptionValues } from '../util/option-specs.js';
import type { Size } from '../raster/blocks.js';
import { toDay, type IsoDate } from '../raster/calendar.js';
import type { Region } from '../raster/cube.js';
import { isOpen } from './alert.js';
import { decodeBook, encodeBook, listingOf, type Entry, type Listing } from './alert-state.js';
import { close, entryFor, type Context } from './entries.js';
import { Layer } from './events.js';
import type { ToLonLat } from './geometry.js';
import { changeOf, groupsOf } from './groups.js';
import { lineageOf, type Line } from './lineage.js';
import { resolveAlertOptions } from './options.js';
import { runAllowance } from './shape.js';

/** A new alert must rank among this many of its tile. One already open need not, and twice as many can be open. */
const MOST_RANKED = 10_000;
const MOST_CLOSED = 10_000;
/** How long a withdrawn or merged alert stays listed. */
const WITHDRAWN_DAYS = 96;

export interface TrackingTask {
  tile: string;
  /** The newest composite. */
  date: IsoDate;
  raster: Size;
  /** What `detect` gave for every block of the tile, in any order. */
  blocks: readonly { region: Region; events: Uint8Array }[];
  /** What the last call for this tile returned. */
  book?: Uint8Array;
  /** Without it, alerts have no geometry. */
  toLonLat?: ToLonLat;
}

export interface Tracking extends Listing {
  book: Uint8Array;
  /** Alerts that the limits left out. */
  omitted: number;
}

/** Join the blocks' events into alerts, and bring the tile's book up to date. */
export function trackAlerts(task: TrackingTask, given?: OptionValues): Tracking {
  const options = resolveAlertOptions(given);
  const { date } = task;
  const previous = task.book ? decodeBook(task.book) : { date: '', entries: [] };
  const open = previous.entries.filter(({ alert }) => isOpen(alert));
  const { groups, omitted } = groupsOf(task.blocks, task.raster, options);
  // Of the events that are over, the book has seen all but those confirmed since its last update.
  const lastDay = previous.date ? toDay(previous.date) : 0;
  const unseen = groups.filter(
    ({ layer, parts }) => layer !== Layer.past || changeOf(parts, options).confirmed > lastDay,
  );
  const { lines, merged } = lineageOf(unseen, open);

  const admitted = admit(lines);
  const context: Context = {
    ...task,
    lastDate: previous.date,
    mostRuns: runAllowance(admitted.map((line) => line.groups.flatMap(({ parts }) => parts))),
    ids: new Set(previous.entries.map(({ alert }) => alert.id)),
    options,
  };
  const current = new Map(admitted.map((line) => [line, entryFor(line, context)]));
  const carriedOn = new Set(admitted.map(({ entry }) => entry));
  const closing = open
    .filter((entry) => !carriedOn.has(entry))
    .map((entry) => close(entry, date, current.get(merged.get(entry)!)?.alert.id ?? null));
  const book = { date, entries: [...current.values(), ...closing, ...stillListed(previous.entries, date)] };
  return { ...listingOf(book), book: encodeBook(book), omitted: omitted + lines.length - admitted.length };
}

/** What the update that made this book returned. */
export const alertsIn = (book: Uint8Array): Listing => listingOf(decodeBook(book));

/** The lines that the limits leave room for. They come with the confirmed and the large first. */
function admit(lines: readonly Line[]): Line[] {
  const isPast = ({ groups }: Line): boolean => groups[0].layer === Layer.past;
  const [open, past] = [lines.filter((line) => !isPast(line)), lines.filter(isPast)];
  let room = 2 * MOST_RANKED - open.filter(({ entry }) => entry).length;
  return [
    ...open.filter(({ entry }, rank) => entry ?? (rank < MOST_RANKED && room-- > 0)),
    ...past.filter(({ entry }, rank) => entry ?? rank < MOST_CLOSED),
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
    .filter(({ isLasting, age }) => isLasting || age <= WITHDRAWN_DAYS)
    .sort((a, b) => +b.isLasting - +a.isLasting || a.age - b.age)
    .slice(0, MOST_CLOSED)
    .map(({ entry }) => ({ ...entry, news: undefined }));
}
