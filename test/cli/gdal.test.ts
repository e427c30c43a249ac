import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BAND_NAMES } from '../../src/raster/bands.js';
import { datesBetween } from '../../src/raster/calendar.js';
import { Flag, NODATA } from '../../src/raster/cube.js';
import { Landscape } from '../../src/simulation/landscape.js';
import { run, verdure } from '../support/cli.js';
import { needProgram, temporaryFolder } from '../support/environment.js';
import { simulate, TILE } from '../support/tiles.js';

const DATES = datesBetween('terra', '2021-01-01', '2021-02-28');
const info = async (path) => JSON.parse(await run('gdalinfo', ['-json', '-proj4', path]));

async function pixelsByGdal(path, band, ...options) {
  const raw = join(temporaryFolder(), 'band.raw');
  await run('gdal_translate', ['-q', '-of', 'ENVI', '-b', band, ...options, path, raw]);
  return new Int16Array(new Uint8Array(readFileSync(raw)).buffer);
}

/** Reconstructs a simulated landscape, and returns a date's image with what was observed on it. */
async function published(context, width, height) {
  needProgram(context, 'gdal_translate');
  const [folder, store, landscape] = [temporaryFolder(), temporaryFolder(), new Landscape({ width, height })];
  await simulate(landscape, DATES, { folder });
  await verdure('reconstruct', folder, '--out', store);
  const item = JSON.parse(readFileSync(join(store, TILE, DATES[2], 'item.json'), 'utf8'));
  const image = join(store, TILE, DATES[2], item.assets.ndvi.href);
  return { store, item, image, landscape, ...landscape.observe(DATES[2], { x: 0, y: 0, width, height }) };
}

describe('what GDAL reads', () => {
  it.for([
    [1, 1],
    [37, 20],
    [700, 531],
  ])('is a valid COG with the observations as they came, at %i x %i', async ([width, height], context) => {
    needProgram(context, 'gdal_calc.py');
    const { image, ndvi, reliability } = await published(context, width, height);
    // GDAL's validator lives in the Python that runs its scripts, which need not be the first on the path.
    const script = (await run('which', ['gdal_calc.py'])).trim();
    const [python, ...args] = readFileSync(script, 'utf8').split('\n')[0].slice(2).trim().split(' ');
    const validator = ['-m', 'osgeo_utils.samples.validate_cloud_optimized_geotiff', '--full-check=yes', image];
    const verdict = await run(python, [...args, ...validator]);
    expect(verdict).toContain('is a valid cloud optimized GeoTIFF');
    expect(verdict).not.toMatch(/warning/i);

    const [filled, flags] = [await pixelsByGdal(image, 1), await pixelsByGdal(image, 3)];
    const screened = await pixelsByGdal(image, 7);
    const wrong = [...flags.keys()].filter((cell) => {
      if (flags[cell] === Flag.screened) return screened[cell] !== ndvi[cell] || Math.abs(filled[cell]) > 10000;
      if (flags[cell] >= Flag.water) return filled[cell] !== NODATA;
      if (flags[cell] !== reliability[cell]) return true;
      return flags[cell] <= Flag.marginal ? filled[cell] !== ndvi[cell] : Math.abs(filled[cell]) > 10000;
    });
    expect(wrong).toEqual([]);
  });

  it('has named, scaled bands on the sinusoidal grid, where the STAC item says', async (context) => {
    const { image, item, landscape } = await published(context, 37, 20);
    const { bands, geoTransform, coordinateSystem, wgs84Extent, metadata } = await info(image);
    expect(metadata.IMAGE_STRUCTURE).toMatchObject({ LAYOUT: 'COG', COMPRESSION: 'DEFLATE' });
    expect(bands.map(({ description, scale = 1, noDataValue }) => [description, scale, noDataValue])).toEqual([
      ['filled', 0.0001, -32768],
      ['smoothed', 0.0001, -32768],
      ['flag', 1, -32768],
      ['uncertainty', 0.0001, -32768],
      ['anomaly', 0.01, -32768],
      ['alert', 1, -32768],
      ['screened', 0.0001, -32768],
    ]);
    expect(coordinateSystem.proj4).toMatch(/\+proj=sinu .*\+R=6371007.181/);
    const { origin, step } = landscape.grid;
    [origin[0], step[0], 0, origin[1], 0, step[1]].forEach((term, at) => expect(geoTransform[at]).toBeCloseTo(term, 6));
    const [lons, lats] = [0, 1].map((axis) => wgs84Extent.coordinates[0].map((corner) => corner[axis]));
    const bbox = [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
    bbox.forEach((degrees, at) => expect(item.bbox[at]).toBeCloseTo(degrees, 5));
  });

  it('has overviews that pick every second and fourth pixel', async (context) => {
    const { image } = await published(context, 700, 531);
    const full = await pixelsByGdal(image, 2);
    for (const [level, stride] of [2, 4].entries()) {
      const overview = await pixelsByGdal(image, 2, '-oo', `OVERVIEW_LEVEL=${level}`);
      const picked = full.filter((_, cell) => (cell % 700) % stride === 0 && Math.floor(cell / 700) % stride === 0);
      expect(Buffer.from(overview.buffer).equals(Buffer.from(picked.buffer))).toBe(true);
    }
  });

  it("agrees with an exported stack and a point's CSV", async (context) => {
    const { store, image, item } = await published(context, 150, 20);
    const stack = join(temporaryFolder(), 'stack.tif');
    await verdure('export', store, '--band', 'smoothed', '--out', stack);
    expect((await info(stack)).bands.map(({ description }) => description)).toEqual(DATES);
    expect(await pixelsByGdal(stack, 3)).toEqual(await pixelsByGdal(image, 2));

    const [west, south, east, north] = item.bbox;
    const point = [0.1 * west + 0.9 * east, 0.47 * south + 0.53 * north];
    const values = (await run('gdallocationinfo', ['-valonly', '-wgs84', image, ...point])).split('\n');
    const rows = (await verdure('export', store, '--point', point.join(','))).split('\n');
    expect(rows[0]).toBe(['date', ...BAND_NAMES].join(','));
    expect(rows[3].split(',').slice(0, 4)).toEqual([DATES[2], values[0] / 1e4, values[1] / 1e4, values[2]].map(String));
  });
});
