// The block in hand: its size, the settings, and the planes that the detector's steps pass to each other.
//
// A plane has an Int16 for each pixel, and is padded to whole strips. `at` is always a pixel's byte offset in a plane.
// These planes have fixed addresses, with room for the largest block. Memory that is never touched costs nothing.

/** The bytes of 32 pixels: a cache line, and four vectors. */
export const STRIP: usize = 64;
/** Five cache lines more than 65536 pixels need, so that the same pixel of many planes does not map to one cache set. */
export const PLANE = 2 * 65536 + 5 * 64;

/** In: a scene's values, and its flags as bytes. */
export const VALUES = memory.data(PLANE, 64);
export const FLAGS = memory.data(PLANE, 64);
/** Out: the two bands. */
export const ANOMALY = memory.data(PLANE, 64);
export const ALERT = memory.data(PLANE, 64);
/** In or out: a list or table, as the function that uses it describes. */
export const SCRATCH = memory.data(16 * PLANE, 64);

/** The season's clear level, or NODATA if the pixel is not judged. */
export const LEVEL = memory.data(PLANE, 64);
/** For a judged pixel: the variance of its clear samples as a float, and its `Tally` (see season.ts). */
export const VARIANCE = memory.data(2 * PLANE, 64);
export const TALLY = memory.data(PLANE, 64);
/** A judged pixel's share of dips, times 10000. A row of zeros lies on either side. */
export const DIP_SHARE = memory.data(2 * PLANE, 64) + PLANE / 2;
/** The least probability of cloud, times 10000. */
export const CLOUD = memory.data(PLANE, 64);
/** Four planes: the evidence for each of three losses and for a gain, in hundredths. It is 0 if not weighed. */
export const EVIDENCE = memory.data(4 * PLANE, 64);
/** -1 for a pixel that has a neighbour to its left, or else 0. */
export const HAS_LEFT = memory.data(PLANE, 64);

export let width = 0;
export let height = 0;
/** The bytes of a plane that are in use, with the padding. */
export let planeBytes: usize = 0;

export let baselineYears = 0;
export let minYears: i16 = 0;
export let minChange: f32 = 0;
/** The root of the sensitivity. It divides the spread and the changes that are tried, and multiplies the evidence. */
export let boldness: f32 = 1;
export let gains = true;
export let newNormalDays: u16 = 0;

/** Begin a block. Returns the bytes of a plane. */
export function reset(columns: i32, rows: i32): usize {
  width = columns;
  height = rows;
  const pixels = <usize>(columns * rows);
  planeBytes = (2 * pixels + STRIP - 1) & ~(STRIP - 1);
  // The padding must hold no observations.
  memory.fill(FLAGS + pixels, 0xff, STRIP);
  memory.fill(DIP_SHARE + planeBytes, 0, rows > 1 ? 2 * columns : 2);
  memory.fill(HAS_LEFT, 0xff, 2 * pixels);
  for (let row = 0; row <= rows; row++) store<i16>(HAS_LEFT + 2 * row * columns, 0);
  return planeBytes;
}

export function configure(years: i32, history: i16, change: f32, sensitivity: f32, withGains: bool, days: u16): void {
  baselineYears = years;
  minYears = history;
  minChange = change;
  boldness = sqrt<f32>(sensitivity);
  gains = withGains;
  newNormalDays = days;
}

/** Make room for `bytes` of keys, in place of any before, and return their address. They are not cleared. */
export function reserveKeys(bytes: usize): usize {
  const start = (__heap_base + STRIP) & ~(STRIP - 1);
  const missing = <i32>((start + bytes + STRIP) >> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  return start;
}
