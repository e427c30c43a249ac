import { describe, expect, it } from 'vitest';
import { NO_CRS } from '../../src/raster/crs.js';
import { loadProjection } from '../../src/raster/projection.js';
import { footprintOf } from '../../src/sinks/footprint.js';
import { mapZone } from '../../src/viewer/mapped-zones.js';
import { SMALL } from './setting.js';

// prettier-ignore
const square = (west, south, side) => [[west, south], [west + side, south], [west + side, south + side], [west, south + side]];

async function mapped(grid, ...rings) {
  const plane = { ...grid, projection: await loadProjection(grid), bbox: (await footprintOf(grid)).bbox };
  return {
    ...plane,
    zone: mapZone({ id: 'a', properties: { label: 'A' }, geometry: { coordinates: [rings] } }, plane),
  };
}

describe('a zone on the map', () => {
  const crs = { ...NO_CRS, keys: [1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326] };
  const fiji = { width: 20, height: 20, origin: [179, -16], step: [0.1, -0.1], crs };

  it('is cut to the tile, whole across the antimeridian, and named inside what is left', async () => {
    const { zone } = await mapped(fiji, square(179.5, -17, 10));
    expect(Object.values(zone.box).map(Math.round)).toEqual([5, 0, 15, 10]);
    expect(zone.centre.map(Math.round)).toEqual([15, 5]);
    expect((await mapped(fiji, square(10, -17, 10))).zone).toBeUndefined();
  });

  it('bends a long edge as the projection does', async () => {
    const grid = { ...SMALL.grid, width: 4800, height: 4800 };
    const { zone, projection } = await mapped(grid, square(-54, -19, 5));
    const [ring] = zone.rings;
    const lons = ring.flatMap((x, at) =>
      at % 2 ? [] : [projection.toLonLat((x + ring.at(at - 2)) / 2, (ring[at + 1] + ring.at(at - 1)) / 2)[0]],
    );
    // Apart from the middles of the two level edges, every middle lies on a meridian, to a quarter of a pixel.
    expect(lons.filter((lon) => Math.abs(Math.abs(lon + 51.5) - 2.5) > 0.0006)).toHaveLength(2);
  });
});
