import { describe, expect, it } from 'vitest';
import { geometryOf } from '../../src/monitoring/geometry.js';
import { NO_CRS } from '../../src/raster/crs.js';
import { loadProjection } from '../../src/raster/projection.js';
import { mapAlert } from '../../src/viewer/mapped-alerts.js';
import { SMALL } from './setting.js';

// prettier-ignore
const square = (from, to) => [[from, from], [to, from], [to, to], [from, to]];
const id = 'h-1-loss-20230610-12-34';

describe('an alert on the map', () => {
  it('returns to the pixel corners it was made from, and is plotted in its body rather than its hole', async () => {
    const projection = await loadProjection(SMALL.grid);
    const geometry = geometryOf([[square(2, 20), square(4, 15)]], projection.toLonLat, 48);
    const { rings, box, pixel } = mapAlert({ id, geometry }, projection);
    expect(rings.map((ring) => [...new Set(ring)].sort((a, b) => a - b))).toEqual([
      [2, 20],
      [4, 15],
    ]);
    expect([box, pixel]).toEqual([{ x: 2, y: 2, width: 18, height: 18 }, [17, 11]]);
  });

  it('is whole again after being cut at the antimeridian', async () => {
    const crs = { ...NO_CRS, keys: [1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326] };
    const projection = await loadProjection({ width: 20, height: 20, origin: [179, -16], step: [0.1, -0.1], crs });
    const geometry = geometryOf([[square(6, 16)]], projection.toLonLat, 20);
    expect(geometry.type).toBe('MultiPolygon');
    expect(mapAlert({ id, geometry }, projection).box).toEqual({ x: 6, y: 6, width: 10, height: 10 });
  });

  it.for([id, `${id}-2`])('is placed by its id, %s, when it has no polygon', (id) => {
    expect(mapAlert({ id, geometry: null })).toMatchObject({ rings: [], pixel: [12, 34] });
  });
});
