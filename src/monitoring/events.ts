/** The value of `closed` for an event that is still under way. */
export const STILL_OPEN = 0xffff;

/** Components are found separately for three classes: all pixels under alert, the confirmed ones, and past events. */
export const AlertClass = { alerted: 0, confirmed: 1, past: 2 } as const;

/** The fields shared by one pixel's event and a component of many. Dates are days since 1970. */
export interface Change {
  onset: number;
  /** 0 while provisional. */
  confirmed: number;
  /** When the last of its pixels was confirmed. */
  lastConfirmed: number;
  closed: number;
  /** Means over the pixels. The magnitude is negative for a loss. */
  magnitude: number;
  confidence: number;
}

/** Past events confirmed further apart than this stay separate, such as neighbouring fields cleared a year apart. */
const SAME_EVENT_DAYS = 96;

/** Whether two changes of one alert class are the same event, given that they touch. */
export function belongTogether(a: Change, b: Change): boolean {
  if (Math.sign(a.magnitude) !== Math.sign(b.magnitude)) return false;
  const apart = Math.max(a.confirmed - b.lastConfirmed, b.confirmed - a.lastConfirmed);
  return a.closed === STILL_OPEN || apart <= SAME_EVENT_DAYS;
}

/** A connected component: pixels of one block that share sides and belong to the same event. */
export interface Component extends Change {
  alertClass: number;
  pixels: number;
  /** For a confirmed component, the index of the alerted one that contains it; otherwise -1. */
  within: number;
  /** Where its runs lie in the block's `runs`. */
  start: number;
  end: number;
}

/** Counts of a block's pixels, for each period that was judged. See surroundings.ts. */
export interface Surroundings {
  /** The first day of each period. */
  days: number[];
  counts: Uint8Array;
}

export interface BlockEvents {
  /** 0 when unknown. */
  pixelHectares: number;
  /** How many components were large enough for an alert, but dropped by the limits. */
  omitted: number;
  components: Component[];
  /** Triples of row, first column, and the column after the last. */
  runs: Uint16Array;
  surroundings?: Surroundings;
}

const HEADER = 5;
const COLUMNS = [
  'onset',
  'confirmed',
  'closed',
  'magnitude',
  'confidence',
  'alertClass',
  'pixels',
  'within',
  'start',
  'end',
  'lastConfirmed',
] as const;
const ROW = COLUMNS.length;

/**
 * The layout is a Float32 header and a Float32 row for each component, then the runs and the surroundings' days as
 * UInt16, then the surroundings' counts.
 */
export function encodeEvents({ pixelHectares, omitted, components, runs, surroundings }: BlockEvents): Uint8Array {
  const { days = [], counts = [] } = surroundings ?? {};
  const countsAt = 4 * (HEADER + ROW * components.length) + 2 * (runs.length + days.length);
  const bytes = new Uint8Array(countsAt + counts.length);
  const table = new Float32Array(bytes.buffer, 0, HEADER + ROW * components.length);
  table.set([pixelHectares, omitted, components.length, runs.length, days.length]);
  components.forEach((component, index) =>
    table.set(
      COLUMNS.map((name) => component[name]),
      HEADER + ROW * index,
    ),
  );
  const words = new Uint16Array(bytes.buffer, table.byteLength, runs.length + days.length);
  words.set(runs);
  words.set(days, runs.length);
  bytes.set(counts, countsAt);
  return bytes;
}

export const countComponents = (events: Uint8Array): number =>
  events.length > 0 ? new DataView(events.buffer, events.byteOffset).getFloat32(8, true) : 0;

export function decodeEvents(given: Uint8Array): BlockEvents {
  if (given.length === 0) return { pixelHectares: 0, omitted: 0, components: [], runs: new Uint16Array() };
  const { buffer, byteOffset, length } = given.byteOffset % 4 === 0 ? given : new Uint8Array(given);
  const [pixelHectares, omitted, count, runCount, dayCount] = new Float32Array(buffer, byteOffset, HEADER);
  const table = new Float32Array(buffer, byteOffset, HEADER + ROW * count);
  const components = Array.from({ length: count }, (_, index): Component => {
    const at = HEADER + ROW * index;
    // `| 0` makes V8 store these as small integers. As floats, each would be a heap allocation.
    return {
      onset: table[at] | 0,
      confirmed: table[at + 1] | 0,
      closed: table[at + 2] | 0,
      magnitude: table[at + 3],
      confidence: table[at + 4],
      alertClass: table[at + 5] | 0,
      pixels: table[at + 6] | 0,
      within: table[at + 7] | 0,
      start: table[at + 8] | 0,
      end: table[at + 9] | 0,
      lastConfirmed: table[at + 10] | 0,
    };
  });
  const words = new Uint16Array(buffer, byteOffset + table.byteLength, runCount + dayCount);
  const countsAt = table.byteLength + words.byteLength;
  const counts = new Uint8Array(buffer, byteOffset + countsAt, length - countsAt);
  const surroundings = dayCount > 0 ? { days: Array.from(words.subarray(runCount)), counts } : undefined;
  return { pixelHectares, omitted, components, runs: words.subarray(0, runCount), surroundings };
}
