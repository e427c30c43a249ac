import type { Command } from 'commander';
import { wholeNumber } from './run-options.js';
import type { ZonesFlags } from './zones-options.js';

export function registerZones(program: Command): void {
  program
    .command('zones')
    .description("write each named place's series, drought class and outlook as CSV")
    .argument('<store>', 'a folder or s3://bucket/prefix')
    .requiredOption('--zones <file>', 'polygons as GeoJSON, a Shapefile or its zip, KML or GeoPackage')
    .option('--name-field <field>', 'the field that holds their names (default: name)')
    .option('--baseline <years>', 'the years that count as normal, such as 2003-2017 (default: the settled ones)')
    .option('--mask <raster>', 'a GeoTIFF of weights, such as the share of cropland, on any grid')
    .option('--tile <id...>', 'use only these tiles')
    .option('--out <file>', 'the CSV to write; it goes to stdout unless --outlook or --save is given')
    .option('--outlook <file>', 'write the outlook for the next three composites to this CSV')
    .option('--save', 'keep the figures in the store, for verdure view')
    .option('--workers <n>', 'worker threads (default: one per core, up to 8)', wholeNumber(1, 64))
    .addHelpText(
      'after',
      `
Examples:
  verdure zones store --zones districts.geojson --baseline 2003-2017 --out districts.csv
  verdure zones store --zones counties.zip --name-field ADM1_EN --mask rangeland.tif --save`,
    )
    .action(async (location: string, flags: ZonesFlags) => (await import('./zones-run.js')).runZones(location, flags));
}
