import { rename, rm, writeFile } from 'node:fs/promises';
import { VerdureError } from '../errors.js';
import { BANDS, EXPORT_ITEM, type BandName } from '../raster/bands.js';
import { writeStack } from '../raster/cog/stack.js';
import { NODATA } from '../raster/cube.js';
import type { Store } from '../store/store.js';
import { causeOf, isSystemError } from '../util/files.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import { withImage, type SeriesRow, type RevisionChoice } from './published.js';

/** Have `write` make the file beside `path`, and move it there only when it is whole. */
export async function writeWhole(path: string, write: (partial: string) => Promise<void>): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    await write(partial);
    await rename(partial, path);
  } catch (cause) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw isSystemError(cause)
      ? new VerdureError('STORE', `Cannot write ${path}: ${causeOf(cause)}.`, { cause })
      : cause;
  }
}

export const writeOutput = (path: string, content: string | Uint8Array): Promise<void> =>
  writeWhole(path, (partial) => writeFile(partial, content));

/** Write one band of every published date as a GeoTIFF whose band descriptions are the dates. */
export function exportStack(
  store: Store,
  manifest: Manifest,
  band: BandName,
  which: RevisionChoice,
  path: string,
): Promise<void> {
  const { scale } = BANDS.find(({ name }) => name === band)!;
  const bands = publishedIn(manifest).map(({ date }) => ({ name: date, scale }));
  const layout = { grid: manifest.grid, tile: manifest.block, bands, nodata: NODATA, items: { [EXPORT_ITEM]: band } };
  return writeWhole(path, (partial) =>
    writeStack(partial, layout, (at, rows) =>
      withImage(store, manifest, bands[at].name, which, (image) => image.read(band, rows)),
    ),
  );
}

export function seriesCsv(rows: readonly SeriesRow[], bands: readonly BandName[]): string {
  const lines = rows.map((row) => [row.date, ...bands.map((band) => row[band] ?? '')]);
  return [['date', ...bands], ...lines].map((cells) => `${cells.join(',')}\n`).join('');
}
