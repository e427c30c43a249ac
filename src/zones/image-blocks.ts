import { messageOf, REPAIR, VerdureError } from '../errors.js';
import { BAND_NAMES, type BandName } from '../raster/bands.js';
import { readDirectory } from '../raster/geotiff/directory.js';
import type { Store } from '../store/store.js';
import type { Packed } from './pixels/packed.js';

const HEAD_BYTES = 1 << 14;
/** Blocks this close together are fetched with one request. */
const MAX_GAP = 1 << 17;

/** Fetches blocks of a published image without unpacking them, which is left to a worker. */
export class ImageBlocks {
  private constructor(
    private readonly store: Store,
    private readonly key: string,
    private readonly offsets: Float64Array,
    private readonly lengths: Float64Array,
    private readonly blocks: number,
  ) {}

  /** Throws `CONFLICT`, now or while reading, when the image has gone: a newer revision has taken its place. */
  static async open(store: Store, key: string): Promise<ImageBlocks> {
    for (let wanted = HEAD_BYTES; ;) {
      const head = await store.getRange(key, 0, wanted);
      if (!head) throw gone(store, key);
      const isWhole = head.length < wanted;
      let needed = 0;
      try {
        const { tags } = readDirectory((offset, length) => {
          needed = offset + length;
          if (needed > head.length) throw new Error('it is cut short');
          return head.subarray(offset, needed);
        }, Infinity);
        const [offsets, lengths] = [tags.numbers('TileOffsets')!, tags.numbers('TileByteCounts')!];
        return new ImageBlocks(store, key, offsets, lengths, offsets.length / tags.number('SamplesPerPixel')!);
      } catch (cause) {
        if (needed <= head.length || isWhole) {
          throw new VerdureError('STATE', `${store.location}/${key} is damaged (${messageOf(cause)}). ${REPAIR}`, {
            cause,
          });
        }
        wanted = Math.min(2 * needed, 16 * wanted);
      }
    }
  }

  /** `blocks` are in order. Bands keep their places in every format, since new ones are appended. */
  async read(band: BandName, blocks: number[]): Promise<Packed> {
    const slots = blocks.map((block) => BAND_NAMES.indexOf(band) * this.blocks + block);
    const requests: { start: number; end: number }[] = [];
    let total = 0;
    const spans = slots.map((slot): [number, number] => {
      const [start, end] = [this.offsets[slot], this.offsets[slot] + this.lengths[slot]];
      const last = requests.at(-1);
      if (last && start >= last.end && start - last.end <= MAX_GAP) {
        total += end - last.end;
        last.end = end;
      } else {
        total += end - start;
        requests.push({ start, end });
      }
      return [total - (end - start), total];
    });
    const pieces: Uint8Array[] = [];
    for (const { start, end } of requests) {
      const piece = await this.store.getRange(this.key, start, end - start);
      if (!piece) throw gone(this.store, this.key);
      pieces.push(piece);
    }
    return {
      label: `${this.store.location}/${this.key}`,
      bytes: pieces.length === 1 ? pieces[0] : Buffer.concat(pieces),
      spans,
    };
  }
}

const gone = (store: Store, key: string): VerdureError =>
  new VerdureError('CONFLICT', `${store.location}/${key} is missing.`);
