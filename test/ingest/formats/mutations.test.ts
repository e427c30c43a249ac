import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../support/cli.js';
import { download, gdal, UTM } from '../support.js';

const values = Array.from({ length: 24 * 24 }, (_, cell) => 2000 + ((cell * 97) % 5000));
const scene = (...options) => ({ values, width: 24, nodata: -3000, ...UTM, options });
const CODECS = ['NONE', 'LZW', 'DEFLATE', 'ZSTD', 'LZMA', 'PACKBITS', 'LERC'];

/** For each kind of file: how many mutations to try, and a folder of valid ones. */
const KINDS = {
  tif: [
    400,
    (context) =>
      download(context, {
        ...Object.fromEntries(CODECS.map((name) => [`${name}.tif`, scene(`COMPRESS=${name}`)])),
        'tiled.tif': scene('COMPRESS=DEFLATE', 'PREDICTOR=2', 'TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16'),
        'big.tif': scene('BIGTIFF=YES', 'ENDIANNESS=BIG'),
      }),
  ],
  vrt: [
    20,
    (context) => {
      const folder = download(context, { 'source.tif': scene() });
      gdal('gdalbuildvrt', join(folder, 'mosaic.vrt'), join(folder, 'source.tif'));
      return folder;
    },
  ],
  dates: [
    300,
    (context) =>
      download(
        context,
        { 'stack.tiff': { bands: [[3000], [4000], [5000]] } },
        {
          'plain.dates': '2020-01-01\n2020-01-17\n2020-02-02\n',
          'table.dates': 'band;date\n1;01.01.2020\n2;17.01.2020\n3;02.02.2020\n',
          'serials.dates': 'date\n43831\n43847\n43863\n',
        },
      ),
  ],
  csv: [
    600,
    (context) =>
      download(
        context,
        {},
        {
          'long.csv': 'site,date,NDVI,SummaryQA\n"a",2020-01-01,5123,0\n"a",2020-01-17,6011,1\nb,2020-01-01,4100,3\n',
          'wide.csv': 'site;2020-01-01;2020-01-17;2020-02-02\na;0,5;0,6;0,7\nb;0,4;NA;0,5\n',
          'days.csv': 'year,doy,ndvi\n2020,1,0.6\n2020,17,0.61\n2020,33,0.62\n',
        },
      ),
  ],
};

test.for(Object.keys(KINDS))(
  'mutated %s files end in a result or an input error, in bounded time and memory',
  async (kind, context) => {
    const [runs, write] = KINDS[kind];
    const args = [join(import.meta.dirname, 'mutate-and-read.js'), kind, write(context), runs, 1];
    const report = JSON.parse(await run(process.execPath, args, { timeout: 110_000 }));
    expect(report.faults).toEqual([]);
    expect(report.read).toBeGreaterThan(0);
    expect(report.refused).toBeGreaterThan(0);
    // CPU seconds, so a busy machine does not count.
    expect(report.slowest.seconds).toBeLessThan(20);
    expect(report.megabytes).toBeLessThan(600);
  },
);
