import type { GeoTIFF, GeoTIFFImage } from 'geotiff';
import { messageOf, REPAIR, VerdureError } from '../errors.js';
import { NODATA, type Region } from '../raster/cube.js';
import type { Store } from './store.js';

/** The directories, and all of a small image, come with the first request. */
const HEAD_BYTES = 1 << 16;

/** A published image, read through byte ranges. */
export class ImageReader {
  private constructor(
    private readonly tiff: GeoTIFF,
    private readonly label: string,
    /** In file order. */
    readonly bands: string[],
  ) {}

  /** Throws `CONFLICT`, now or while reading, when the image has gone: a newer revision has taken its place. */
  static async open(store: Store, key: string): Promise<ImageReader> {
    const label = `${store.location}/${key}`;
    const range = async (offset: number, length: number): Promise<Uint8Array> => {
      const bytes = await store.getRange(key, offset, length);
      if (!bytes) throw new VerdureError('CONFLICT', `${label} is missing.`);
      return bytes;
    };
    const head = await range(0, HEAD_BYTES);
    // Loaded on first use, since most runs read no published image.
    const { GeoTIFF } = await import('geotiff');
    const slice = async ({ offset, length }: { offset: number; length: number }): Promise<ArrayBufferLike> => {
      const inHead = offset + length <= head.length || head.length < HEAD_BYTES;
      return new Uint8Array(inHead ? head.subarray(offset, offset + length) : await range(offset, length)).buffer;
    };
    const source = { fetch: (slices: Parameters<typeof slice>[0][]) => Promise.all(slices.map(slice)) };
    return explained(label, async () => {
      const tiff = await GeoTIFF.fromSource(source as Parameters<typeof GeoTIFF.fromSource>[0]);
      return new ImageReader(tiff, label, await bandNames(await tiff.getImage(0)));
    });
  }

  /** Raw values of one band, in the pixels of an overview if `level` is above 0. A band it lacks reads as NODATA. */
  async read(band: string, { x, y, width, height }: Region, level = 0): Promise<Int16Array> {
    const sample = this.bands.indexOf(band);
    if (sample < 0) return new Int16Array(width * height).fill(NODATA);
    return explained(this.label, async () => {
      const image = await this.tiff.getImage(level);
      const [pixels] = await image.readRasters({ samples: [sample], window: [x, y, x + width, y + height] });
      return pixels as Int16Array;
    });
  }
}

async function bandNames(image: GeoTIFFImage): Promise<string[]> {
  // While the geotiff package is loading a tag, it tells other callers that there is none.
  await image.getGDALMetadata();
  const name = async (_: unknown, sample: number) => String((await image.getGDALMetadata(sample))?.DESCRIPTION);
  return Promise.all(Array.from({ length: image.getSamplesPerPixel() }, name));
}

async function explained<Result>(label: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (cause) {
    if (cause instanceof VerdureError) throw cause;
    throw new VerdureError('STATE', `${label} is damaged (${messageOf(cause)}). ${REPAIR}`, { cause });
  }
}
