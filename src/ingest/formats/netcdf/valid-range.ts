import type { Variable } from './structure.js';

/** No index or reflectance is larger than this, and no range of packed integers is smaller. */
const MAX_SCALED = 2;
/** The scale of integers that state none, as in GIMMS. */
const USUAL_SCALE = 1e-4;

/**
 * CF gives a packed variable's valid range in stored numbers, but many files give it in the index's own units, so that
 * GDAL masks every value. For such a file, returns the range in stored numbers.
 */
export function rescaledRange(variable: Variable): [number, number] | undefined {
  const { attributes, datatype, scale = 1, offset = 0 } = variable;
  const given = Array.isArray(attributes.valid_range)
    ? (attributes.valid_range as unknown[])
    : [attributes.valid_min, attributes.valid_max];
  const bounds = given.filter((bound) => typeof bound === 'number');
  if (bounds.every((bound) => bound === 0) || bounds.some((bound) => Math.abs(bound) > MAX_SCALED)) return undefined;
  // A layer of codes may truly run from -1 or 0 to 2.
  const isIndex = bounds.some((bound) => !Number.isInteger(bound)) || /vi$/i.test(variable.path);
  if (scale === 1 && (String(datatype).startsWith('Float') || !isIndex)) return undefined;
  // MODIS's scale is a divisor. The scale of bytes cannot be assumed, so they are all kept.
  const factor = scale > 1 ? 1 / scale : scale === 1 ? USUAL_SCALE : scale;
  const isKnown = scale !== 1 || datatype !== 'Byte';
  // Half a step of slack keeps the bounds themselves, whatever rounding did to them.
  const stored = (bound: unknown, side: number): number =>
    typeof bound === 'number' && isKnown ? (bound - offset) / factor + side / 2 : side * Number.MAX_VALUE;
  return [stored(given[0], -1), stored(given[1], 1)];
}
