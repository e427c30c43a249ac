import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** Raise this whenever the meaning of stored states changes. */
const FORMAT = 2;

/** The detector tries three sizes of loss, and then a gain. */
export const GAIN = 3;
export const CHANGES = GAIN + 1;

// Evidence is in hundredths of the logarithm of how much better a change explains the observations than none does.
export const PROVISIONAL = 750;
export const CONFIRMED = 1600;

const FIELDS = 11 + CHANGES;
/** The columns of a format 1 checkpoint, and the evidence with which it confirmed an event. */
const FORMAT_1 = { fields: 10, confirmed: 800 };

/** What a checkpoint is valid for: the block's width, height and composites a year, then the options. */
export type CheckpointSettings = readonly (number | boolean)[];

/**
 * The detector's state for each pixel of a block. Dates are days since 1970, or 0 for none. A quiet pixel, with no
 * event and no new normal, is all zeros.
 */
export class PixelStates {
  /** All the fields, one after another. */
  readonly all: Uint16Array;
  /** Where the pixel's history starts, once a change has become its new normal. */
  readonly since: Uint16Array;
  /** The day that the current event began, or 0 for no event. The fields below describe that event. */
  readonly onset: Uint16Array;
  readonly confirmed: Uint16Array;
  /** The day of the last observation that supported it, moved on by any break in the series since. */
  readonly supported: Uint16Array;
  /** The days of breaks in the series since its onset. */
  readonly paused: Uint16Array;
  /** 1 for a loss and -1 for a gain. */
  readonly sign: Int16Array;
  /** As in the `alert` band. It stays 0 while the evidence is slight. */
  readonly status: Int16Array;
  /** How many observations supported the event. `departure` and `level` are their mean departure and mean value. */
  readonly count: Int16Array;
  readonly departure: Int16Array;
  readonly level: Int16Array;
  /** The evidence that a confirmed event is over. */
  readonly recovery: Int16Array;
  /** The evidence for each of the CHANGES. */
  readonly sums: Int16Array[];

  constructor(private readonly pixels: number) {
    this.all = new Uint16Array(FIELDS * pixels);
    let taken = 0;
    const days = () => new Uint16Array(this.all.buffer, 2 * pixels * taken++, pixels);
    const numbers = () => new Int16Array(this.all.buffer, 2 * pixels * taken++, pixels);
    this.since = days();
    this.onset = days();
    this.confirmed = days();
    this.supported = days();
    this.paused = days();
    this.sign = numbers();
    this.status = numbers();
    this.count = numbers();
    this.departure = numbers();
    this.level = numbers();
    this.recovery = numbers();
    this.sums = Array.from({ length: CHANGES }, numbers);
  }

  /** Start an event, in place of any other. The sums are kept. */
  begin(pixel: number, sign: number, day: number): void {
    this.onset[pixel] = this.supported[pixel] = day;
    this.sign[pixel] = sign;
    this.confirmed[pixel] = this.paused[pixel] = this.status[pixel] = this.recovery[pixel] = 0;
    this.count[pixel] = this.departure[pixel] = this.level[pixel] = 0;
  }

  clearEvent(pixel: number): void {
    this.begin(pixel, 0, 0);
    for (let change = 0; change < CHANGES; change++) this.sums[change][pixel] = 0;
  }

  /** The evidence for a pixel's event. */
  evidence(pixel: number): number {
    const { sums } = this;
    return this.sign[pixel] < 0 ? sums[GAIN][pixel] : Math.max(sums[0][pixel], sums[1][pixel], sums[2][pixel]);
  }

  /**
   * A checkpoint of all up to `day`: a line of JSON, then deflated UInt16 columns for the pixels that are not quiet. The
   * first column holds the steps between their indices, and one for each field follows.
   */
  save(day: number, settings: CheckpointSettings): Uint8Array {
    const { pixels, all } = this;
    const kept: number[] = [];
    for (let pixel = 0; pixel < pixels; pixel++) if (this.since[pixel] | this.onset[pixel]) kept.push(pixel);
    const columns = new Uint16Array(kept.length * (FIELDS + 1));
    kept.forEach((pixel, index) => (columns[index] = index > 0 ? pixel - kept[index - 1] : pixel));
    let at = kept.length;
    for (let field = 0; field < FIELDS; field++) for (const pixel of kept) columns[at++] = all[field * pixels + pixel];
    const header = `${JSON.stringify([FORMAT, settings.join(), day])}\n`;
    return Buffer.concat([Buffer.from(header), deflateRawSync(columns, { level: 1 })]);
  }

  /**
   * Load a checkpoint and return its day. Returns undefined unless it has these settings and is from before `limit`.
   * One of format 1 had other options and defaults, so it need only be of the same block and calendar.
   */
  restore(checkpoint: Uint8Array, limit: number, settings: CheckpointSettings): number | undefined {
    const end = checkpoint.indexOf('\n'.charCodeAt(0));
    const [format, saved, day] = JSON.parse(Buffer.from(checkpoint.subarray(0, end)).toString()) as [
      number,
      string,
      number,
    ];
    const isOld = format === 1 && saved.startsWith(`${settings.slice(0, 3).join()},`);
    if (!(isOld || (format === FORMAT && saved === settings.join())) || day >= limit) return undefined;
    const columns = new Int16Array(new Uint8Array(inflateRawSync(checkpoint.subarray(end + 1))).buffer);
    const fields = isOld ? FORMAT_1.fields : FIELDS;
    const kept = columns.length / (fields + 1);
    for (let at = 0, pixel = 0; at < kept; at++) {
      pixel += columns[at] & 0xffff;
      const stored = (field: number): number => columns[(field + 1) * kept + at];
      if (isOld) this.migrate(pixel, stored);
      else for (let field = 0; field < FIELDS; field++) this.all[field * this.pixels + pixel] = stored(field);
    }
    return day;
  }

  /** Carry on a pixel's event of format 1, which had one sum of evidence on another scale. */
  private migrate(pixel: number, stored: (field: number) => number): void {
    const [since, onset, confirmed, seen, status, evidence, count, departure, level] = Array.from(
      { length: FORMAT_1.fields },
      (_, field) => stored(field),
    );
    this.since[pixel] = since;
    if (onset === 0) return;
    this.begin(pixel, departure < 0 ? 1 : -1, onset);
    this.confirmed[pixel] = confirmed;
    this.supported[pixel] = seen;
    this.status[pixel] = status;
    this.count[pixel] = count;
    this.departure[pixel] = departure;
    this.level[pixel] = level;
    const sums = departure < 0 ? this.sums.slice(0, GAIN) : [this.sums[GAIN]];
    for (const sum of sums) sum[pixel] = (evidence * CONFIRMED) / FORMAT_1.confirmed;
  }
}
