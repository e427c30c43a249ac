import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** Raise this whenever the meaning of stored states changes. */
const FORMAT = 1;

/**
 * The detector's state for each pixel of a block. Dates are days since 1970, or 0 for none. A quiet pixel, with no
 * event and no new normal, is all zeros.
 */
export class PixelStates {
  /** Where the pixel's history starts, once a change has become its new normal. */
  readonly since: Uint16Array;
  /** The day that the current event began, or 0 for no event. The fields below describe that event. */
  readonly onset: Uint16Array;
  readonly confirmed: Uint16Array;
  /** The day of the last observation that counted for or against the event. */
  readonly seen: Uint16Array;
  /** As in the `alert` band. It stays 0 while the evidence is slight. */
  readonly status: Int16Array;
  readonly evidence: Int16Array;
  /** How many observations supported the event. `departure` and `level` are their mean departure and mean value. */
  readonly count: Int16Array;
  readonly departure: Int16Array;
  readonly level: Int16Array;
  /** Days of normal observations since the last one that supported the event. */
  readonly recovery: Int16Array;
  private readonly fields: (Uint16Array | Int16Array)[] = [];

  constructor(private readonly pixels: number) {
    const field = <Field extends Uint16Array | Int16Array>(array: Field): Field => (this.fields.push(array), array);
    const days = (): Uint16Array => field(new Uint16Array(pixels));
    const numbers = (): Int16Array => field(new Int16Array(pixels));
    this.since = days();
    this.onset = days();
    this.confirmed = days();
    this.seen = days();
    this.status = numbers();
    this.evidence = numbers();
    this.count = numbers();
    this.departure = numbers();
    this.level = numbers();
    this.recovery = numbers();
  }

  clearEvent(pixel: number): void {
    this.onset[pixel] = this.confirmed[pixel] = this.seen[pixel] = 0;
    this.status[pixel] = this.evidence[pixel] = this.recovery[pixel] = 0;
    this.count[pixel] = this.departure[pixel] = this.level[pixel] = 0;
  }

  /**
   * A checkpoint after the composite of `day`: a line of JSON, then deflated UInt16 columns for the pixels that are not
   * quiet. The first column holds the steps between their indices, and one for each field follows.
   */
  save(day: number, settings: string): Uint8Array {
    const kept: number[] = [];
    for (let pixel = 0; pixel < this.pixels; pixel++) if (this.since[pixel] | this.onset[pixel]) kept.push(pixel);
    const columns = new Uint16Array(kept.length * (this.fields.length + 1));
    kept.forEach((pixel, index) => (columns[index] = index > 0 ? pixel - kept[index - 1] : pixel));
    let at = kept.length;
    for (const field of this.fields) for (const pixel of kept) columns[at++] = field[pixel];
    const header = `${JSON.stringify([FORMAT, settings, day])}\n`;
    return Buffer.concat([Buffer.from(header), deflateRawSync(columns, { level: 1 })]);
  }

  /**
   * Load a checkpoint and return its day. Returns undefined unless it has these settings and is from before `limit`.
   */
  restore(checkpoint: Uint8Array, limit: number, settings: string): number | undefined {
    const end = checkpoint.indexOf('\n'.charCodeAt(0));
    const [format, saved, day] = JSON.parse(Buffer.from(checkpoint.subarray(0, end)).toString()) as [
      number,
      string,
      number,
    ];
    if (format !== FORMAT || saved !== settings || day >= limit) return undefined;
    const columns = new Uint16Array(new Uint8Array(inflateRawSync(checkpoint.subarray(end + 1))).buffer);
    const kept = columns.length / (this.fields.length + 1);
    for (let at = 1; at < kept; at++) columns[at] += columns[at - 1];
    this.fields.forEach((field, index) => {
      for (let at = 0; at < kept; at++) field[columns[at]] = columns[(index + 1) * kept + at];
    });
    return day;
  }
}
