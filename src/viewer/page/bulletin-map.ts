import { cssColour } from '../../raster/colours.js';
import { extentOf, type Point, type Polygon } from '../../vector/polygons.js';
import type { Bulletin } from '../contract.js';
import { svg } from './dom.js';
import { ALERTS, CLASSES } from './layers.js';

const [WIDTH, HEIGHT] = [250, 190];
/** The share of the map that the zone fills. */
const FILL = 0.72;
const KM_PER_DEGREE = 111.195;

/** The zone among its neighbours, north up, with its alerts and a scale. */
export function bulletinMap({ zone, places, alerts }: Bulletin): Element {
  const own = places.find(({ id }) => id === zone.id)!;
  // Measured from the zone's centre, longitudes do not jump at the antimeridian.
  const eastOf = (lon: number): number => ((lon - zone.centre[0] + 900) % 360) - 180;
  const flat = ([lon, lat]: Point): Point => [eastOf(lon) * Math.cos((zone.centre[1] * Math.PI) / 180), -lat];
  const [left, top, right, bottom] = extentOf(own.polygons.flat(2).map(flat));
  const scale = FILL * Math.min(WIDTH / (right - left), HEIGHT / (bottom - top));
  const place = ([x, y]: Point): string =>
    `${(WIDTH / 2 + (x - (left + right) / 2) * scale).toFixed(1)},${(HEIGHT / 2 + (y - (top + bottom) / 2) * scale).toFixed(1)}`;
  const shape = (polygons: Polygon[], attributes: Record<string, string>): Element => {
    const rings = polygons.flat().map((ring) => `M${ring.map(flat).map(place).join('L')}Z`);
    return svg('path', { ...attributes, d: rings.join('') });
  };
  const fillOf = (each: typeof own): string => cssColour(CLASSES[each.class ?? 'none'].colour);

  const longest = ((WIDTH / 3) * KM_PER_DEGREE) / scale;
  const power = 10 ** Math.floor(Math.log10(longest));
  const km = [5, 2, 1].map((digit) => digit * power).find((length) => length <= longest)!;
  return svg(
    'svg',
    { class: 'locator', viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': 'The zone and its neighbours' },
    ...places
      .filter((each) => each !== own)
      .map((each) => shape(each.polygons, { class: 'other', fill: fillOf(each) })),
    shape(own.polygons, { class: 'own', fill: fillOf(own) }),
    ...alerts.flatMap(({ geometry, kind }) => {
      const stroke = cssColour(ALERTS.get(kind === 'loss' ? 2 : -2)!.colour);
      const polygons = geometry?.type === 'Polygon' ? [geometry.coordinates] : (geometry?.coordinates ?? []);
      return [shape(polygons, { class: 'halo' }), shape(polygons, { class: 'alert', stroke })];
    }),
    svg('path', { class: 'ruler', d: `M8,${HEIGHT - 12}v4h${(km / KM_PER_DEGREE) * scale}v-4` }),
    svg('text', { x: 12, y: HEIGHT - 12 }, km < 1 ? `${Number((1000 * km).toPrecision(1))} m` : `${km} km`),
  );
}
