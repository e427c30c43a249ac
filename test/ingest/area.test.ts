import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { outlineFromJson, outlineToJson, withOutline } from '../../src/ingest/area.js';
import { offsetIn } from '../../src/raster/align.js';
import { temporaryFolder } from '../support/environment.js';
import { download, gdal, load, NONE, refusal, UTM } from './support.js';

function areaFile(geometry, crs = undefined) {
  const path = join(temporaryFolder(), 'area.geojson');
  writeFileSync(path, JSON.stringify({ type: 'FeatureCollection', crs, features: [{ type: 'Feature', geometry }] }));
  return path;
}

const closed = (...points) => [...points, points[0]];
const box = (west, south, east, north) => closed([west, south], [east, south], [east, north], [west, north]);

describe('--area', () => {
  it('keeps the pixels that GDAL finds touched, in an area with a hole and an island', async (context) => {
    const raster = (value) => ({ values: new Array(40 * 30).fill(value), width: 40, nodata: -3000, ...UTM });
    const folder = download(context, {
      'ndvi_2024-05-24.tif': raster(5123),
      'burnt/ndvi_2024-05-24.tif': raster(-3000),
    });
    const at = (x, y) => [600000 + 30 * x, 5100000 - 30 * y];
    const coordinates = [
      [
        closed(at(3.3, 2.4), at(28.6, 5.7), at(20.2, 26.45), at(5.5, 20.3)),
        closed(at(10.3, 9.4), at(18.7, 10.6), at(13.4, 17.8)),
      ],
      [closed(at(33.4, 20.3), at(45.5, 22.7), at(35.6, 27.2))],
    ];
    const area = areaFile({ type: 'MultiPolygon', coordinates }, { type: 'name', properties: { name: 'EPSG:32632' } });
    gdal('gdal_rasterize', '-q', '-at', '-burn', 5123, area, join(folder, 'burnt/ndvi_2024-05-24.tif'));

    const own = await load(join(folder, 'ndvi_2024-05-24.tif'), { area });
    const burnt = await load(join(folder, 'burnt'), { bbox: [...at(3, 28), ...at(40, 2)] });
    expect([own.grid, own.values]).toEqual([burnt.grid, burnt.values]);
    expect(new Set(own.values[0])).toEqual(new Set([NONE, 5123]));
    const { outline } = await withOutline({ area });
    expect(outlineFromJson(outlineToJson(outline))).toEqual(outline);
    const elsewhere = areaFile({ type: 'Polygon', coordinates: [box(0, 0, 1, 1)] });
    expect(await refusal(join(folder, 'burnt'), { area: elsewhere })).toContain('area.geojson does not touch');
  });

  it('and --bbox take only the ends of the two tiles that meet at the antimeridian', async (context) => {
    const [edge, step] = [20015109.354, 11119.50519667];
    const tile = (left) => ({ values: new Array(400).fill(5123), width: 100, transform: [left, step, 0, 0, 0, -step] });
    const folder = download(context, {
      'MOD13Q1.A2024145.h00v09.NDVI.tif': tile(-edge),
      'MOD13Q1.A2024145.h35v09.NDVI.tif': tile(edge - 100 * step),
    });
    const whole = await load(folder);
    const area = areaFile({ type: 'Polygon', coordinates: [box(179.55, -0.25, -179.75, -0.05)] });
    for (const place of [{ area }, { bbox: [179.55, -0.25, -179.75, -0.05] }]) {
      const { tiles } = await load(folder, place);
      const parts = tiles.map(({ grid }, at) => [offsetIn(grid, whole.tiles[at].grid).x, grid.width, grid.height]);
      expect(parts).toEqual([
        [0, 3, 3],
        [95, 5, 3],
      ]);
    }
  });
});
