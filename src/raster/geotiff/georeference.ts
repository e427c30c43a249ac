import { Key, NO_CRS } from '../crs.js';
import type { Crs, Grid } from '../grid.js';
import { TiffFault } from './faults.js';
import type { Tiff } from './open.js';

const PIXEL_IS_AREA = 1;
const PIXEL_IS_POINT = 2;

type Placement = Pick<Grid, 'origin' | 'step'>;

function readPlacement({ tags }: Tiff): Placement | 'warped' | undefined {
  const [scale, tie] = [tags.numbers('ModelPixelScale'), tags.numbers('ModelTiepoint')];
  if (scale && tie) {
    // Follow GDAL, which takes north as up whatever the sign of the scale.
    const step: Grid['step'] = [scale[0], -Math.abs(scale[1])];
    return { step, origin: [tie[3] - tie[0] * step[0], tie[4] - tie[1] * step[1]] };
  }
  const matrix = tags.numbers('ModelTransformation');
  if (!matrix) return tie && 'warped';
  if (Math.abs(matrix[1] / matrix[0]) > 1e-9 || Math.abs(matrix[4] / matrix[5]) > 1e-9) return 'warped';
  return { step: [matrix[0], matrix[5]], origin: [matrix[3], matrix[7]] };
}

/**
 * Read the image's grid, and how it is georeferenced. `none` and `warped` (rotated, or placed by control points) both
 * get a grid of unit pixels.
 */
export function readGrid(tiff: Tiff): { grid: Grid; placed: 'yes' | 'none' | 'warped' } {
  const { tags, layout } = tiff;
  const crs: Crs = {
    keys: Array.from(tags.numbers('GeoKeyDirectory') ?? []),
    doubles: Array.from(tags.numbers('GeoDoubleParams') ?? []),
    ascii: tags.text('GeoAsciiParams') ?? '',
  };
  const size = { width: layout.width, height: layout.height };
  const placement = readPlacement(tiff);
  if (typeof placement !== 'object') {
    return { grid: { ...size, origin: [0, 0], step: [1, -1], crs: NO_CRS }, placed: placement ?? 'none' };
  }
  const { origin, step } = placement;
  if (![...origin, ...step].every(Number.isFinite) || step.includes(0)) {
    throw new TiffFault('has a pixel size or origin that is not a number');
  }
  const rasterType = crs.keys.findIndex((id, at) => at > 0 && at % 4 === 0 && id === Key.rasterType);
  if (rasterType > 0 && crs.keys[rasterType + 3] === PIXEL_IS_POINT) {
    crs.keys[rasterType + 3] = PIXEL_IS_AREA;
    origin[0] -= step[0] / 2;
    origin[1] -= step[1] / 2;
  }
  return { grid: { ...size, origin, step, crs }, placed: 'yes' };
}
