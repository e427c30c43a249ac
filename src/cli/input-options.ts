import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Bbox } from '../ingest/options.js';
import { PROFILES } from '../ingest/products/profiles.js';
import { CALENDARS } from '../raster/calendar.js';
import { addCatalogOptions } from './catalog-options.js';

export type { CatalogOptions as InputOptions } from './catalog-options.js';

const toNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));

function number(text: string): number {
  if (Number.isFinite(toNumber(text))) return Number(text);
  throw new InvalidArgumentError('Give a number, with a point for decimals.');
}

function scale(text: string): number {
  if (number(text) > 0) return Number(text) > 1 ? 1 / Number(text) : Number(text);
  throw new InvalidArgumentError('Give a number above 0, such as 0.0001.');
}

const list = (text: string): string[] => text.split(',').map((item) => item.trim() || '-');

function bbox(text: string): Bbox {
  const edges = text
    .replace(/^\s*[[(]|[\])]\s*$/g, '')
    .trim()
    .split(/\s*,\s*|\s+/)
    .map(toNumber);
  const [west, south, east, north] = edges;
  const crossesDateLine = west > 90 && west <= 180 && east < -90 && east >= -180;
  if (edges.length === 4 && edges.every(Number.isFinite) && south < north && (west < east || crossesDateLine)) {
    return [west, south, east, north];
  }
  throw new InvalidArgumentError('Give west,south,east,north: -107.1,25.9,-107.0,26.0');
}

/** The flags of every command that reads scenes. Each overrides what is detected from the files' names and tags. */
export function addInputOptions(command: Command): Command {
  command
    .option('--product <name>', `${PROFILES.map(({ id }) => id).join(', ')} (default: from the names)`)
    .addOption(new Option('--index <name>', 'default: ndvi, unless there is only EVI').choices(['ndvi', 'evi']))
    .option('--tile <id>', 'the tile to pick from the inputs, or the id to give them')
    .option('--bbox <w,s,e,n>', "read only this box, in degrees or the grid's own units", bbox)
    .option('--area <file>', 'read only these polygons: GeoJSON, a Shapefile, KML or GeoPackage')
    .option('--dates <file>', 'a date for each band of a stack, or for each file')
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2024').choices(['dmy', 'mdy', 'ymd']))
    .option('--date-pattern <pattern>', 'how names give their date, such as P{year}{week} or ea{yy}{dekad}')
    .addOption(
      new Option('--calendar <name>', 'the days on which composites start (default: from the dates)').choices(
        CALENDARS,
      ),
    )
    .option('--bands <name,...>', "a file's unnamed bands in order, such as -,ndvi,scl; - skips one", list)
    .option('--mask <name:rule>', 'a mask layer and its codes: CLOUD:clear=4,5,6, QA:cloud-bits=1-4 or CLOUD:scl')
    .option('--scale <factor>', 'turns stored numbers into the index or reflectance', scale)
    .option('--offset <number>', 'is added after --scale', number)
    .option('--nodata <number>', 'an extra stored value that means no data', number)
    .option('--trust-values', 'keep values however unlike the other scenes they look')
    .option('--skip-bad', 'leave out files that cannot be read, list them, and exit with 3');
  return addCatalogOptions(command);
}
