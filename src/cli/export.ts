import { InvalidArgumentError, Option, type Command } from 'commander';
import { VerdureError } from '../errors.js';
import { BAND_NAMES, type BandName } from '../raster/bands.js';
import type { Store } from '../store/store.js';
import { concurrently } from '../util/concurrently.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import { plural, say } from './terminal.js';

interface ExportOptions {
  band?: BandName;
  out?: string;
  point?: [lon: number, lat: number];
  tile?: string;
  first?: boolean;
}

function lonLat(text: string): [number, number] {
  const parts = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (parts.length === 2 && Math.abs(parts[0]) <= 180 && Math.abs(parts[1]) <= 90) return [parts[0], parts[1]];
  throw new InvalidArgumentError('Give longitude, then latitude, in degrees: -107.05,25.99');
}

export function registerExport(program: Command): void {
  program
    .command('export')
    .description("write a band as a dated GeoTIFF stack, or a point's series as CSV")
    .argument('<store>', 'a folder or s3://bucket/prefix')
    .addOption(new Option('--band <name>', 'default: filled for a stack, all for a point').choices(BAND_NAMES))
    .option('--out <file>', 'the file to write; a CSV goes to stdout without it')
    .option('--point <lon,lat>', 'write the series of the pixel at this place', lonLat)
    .option('--tile <id>', 'which tile, when the store holds several')
    .option('--first', 'each date as first published, not its current revision')
    .addHelpText(
      'after',
      `
Examples:
  verdure export store --band smoothed --out smoothed.tif
  verdure export store --point -107.05,25.99 --out series.csv`,
    )
    .action(async (location: string, options: ExportOptions) => {
      const { openStore } = await import('../store/open.js');
      const store = await openStore(location);
      const manifests = await readPublishedManifests(store, options.tile);
      await (options.point
        ? exportPoint(store, manifests, options.point, options)
        : exportBand(store, manifests, options));
    });
}

async function readPublishedManifests(store: Store, wanted?: string): Promise<Manifest[]> {
  const { listTiles, readManifest } = await import('../sinks/published.js');
  const tiles = await listTiles(store);
  if (wanted && tiles.length > 0 && !tiles.includes(wanted)) {
    throw new VerdureError('USAGE', `${store.location} has no tile "${wanted}". It has ${tiles.join(', ')}.`);
  }
  const manifests = await concurrently(wanted ? [wanted] : tiles, 8, (tile) => readManifest(store, tile));
  const published = manifests.filter(
    (manifest): manifest is Manifest => !!manifest && publishedIn(manifest).length > 0,
  );
  if (published.length > 0) return published;
  throw new VerdureError(
    'INPUT',
    `${store.location} holds no published tile. Give the --out of reconstruct or replay.`,
  );
}

function onlyOne(manifests: Manifest[], cause: string): Manifest {
  if (manifests.length === 1) return manifests[0];
  throw new VerdureError('USAGE', `${cause} ${manifests.map(({ tile }) => tile).join(', ')}. Choose one with --tile.`);
}

async function exportBand(store: Store, manifests: Manifest[], { band = 'filled', out, first }: ExportOptions) {
  if (!out) throw new VerdureError('USAGE', 'Name the GeoTIFF to write with --out.');
  if (/\.csv$/i.test(out))
    throw new VerdureError('USAGE', `For a CSV such as ${out}, name the place with --point LON,LAT.`);
  if (/\.(nc4?|h5|hdf|zarr|png|jpe?g|jp2|img|dat|vrt|gpkg|xlsx?|json)$/i.test(out)) {
    throw new VerdureError('USAGE', `A stack is a GeoTIFF, so ${out} should end in .tif. gdal_translate converts it.`);
  }
  const { exportStack } = await import('../sinks/export.js');
  const manifest = onlyOne(manifests, `${store.location} holds the tiles`);
  await exportStack(store, manifest, band, first ? 'first' : 'current', out);
  say(`Wrote ${band} for ${plural(publishedIn(manifest).length, 'date')} of ${manifest.tile} to ${out}`);
}

async function exportPoint(store: Store, manifests: Manifest[], point: [number, number], options: ExportOptions) {
  if (/\.(tiff?|xlsx?|json|nc)$/i.test(options.out ?? '')) {
    throw new VerdureError('USAGE', `A point's series is a CSV, so ${options.out} should end in .csv.`);
  }
  const { pixelAt, readSeries } = await import('../sinks/published.js');
  const { seriesCsv, writeOutput } = await import('../sinks/export.js');
  const pixels = await Promise.all(manifests.map((manifest) => pixelAt(manifest, ...point)));
  const covering = manifests.filter((_, at) => pixels[at]);
  if (covering.length === 0) {
    const cause = `No tile in ${store.location} covers longitude ${point[0]}, latitude ${point[1]}.`;
    const { extentOf } = await import('../ingest/discovery/report.js');
    const [{ tile, grid }] = manifests;
    const extent = await extentOf(grid);
    const remedy = extent
      ? `Tile ${tile} spans ${extent.join()} (west,south,east,north).`
      : `Tile ${tile} has no coordinate system: export a stack instead.`;
    throw new VerdureError('USAGE', `${cause} ${remedy}`);
  }
  const manifest = onlyOne(covering, 'That point lies in the tiles');
  const pixel = pixels[manifests.indexOf(manifest)]!;
  const rows = await readSeries(store, manifest, pixel, { which: options.first ? 'first' : 'current' });
  const csv = seriesCsv(rows, options.band ? [options.band] : BAND_NAMES);
  if (!options.out) return void process.stdout.write(csv);
  await writeOutput(options.out, csv);
  say(
    `Wrote ${plural(rows.length, 'date')} of ${manifest.tile}, column ${pixel[0]}, row ${pixel[1]}, to ${options.out}`,
  );
}
