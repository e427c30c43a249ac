/** How each layer turns a pixel's flag and one band into a colour and into words. */
import type { BandName } from '../../raster/bands.js';
import { CLOUD, ERROR_RAMP, NDVI_RAMP, shade, WATER, type Ramp, type Rgb } from '../../raster/colours.js';
import { Flag, isObserved, NODATA, SCALE } from '../../raster/cube.js';
import type { DroughtClass } from '../../zones/types.js';

export interface Category {
  label: string;
  colour: Rgb;
}

export interface Scale {
  ramp: Ramp;
  /** The raw values at the ramp's ends. */
  range: [number, number];
  ticks: string[];
  format: (raw: number) => string;
}

export interface Layer {
  title: string;
  meaning: string;
  band: BandName;
  scale?: Scale;
  categories: Category[];
  /** Undefined when the value is shown on the scale. */
  classify: (raw: number, flag: number) => Category | undefined;
}

const category = (label: string, ...colour: Rgb): Category => ({ label, colour });

const water = category('Water or no coverage', ...WATER);
const neverClear = category('Never clear', 74, 74, 82);
const notJudged = category('Not judged', 176, 178, 184);
const observed = category('Observed', 226, 232, 226);
const GAPS: Record<number, Category> = {
  [Flag.cloud]: category('Cloud', ...CLOUD),
  [Flag.snow]: category('Snow', 196, 160, 232),
  [Flag.missing]: category('Missing', 150, 150, 158),
  [Flag.screened]: category('Taken for cloud', 226, 110, 170),
};
const gap = category('Gap', 176, 178, 184);
const withoutValue = (flag: number): Category => (flag === Flag.water ? water : neverClear);

/** Indexed by flag. */
export const FLAGS = [
  category('Good', 17, 100, 60),
  category('Marginal', 228, 196, 80),
  { ...GAPS[Flag.snow], label: 'Filled snow' },
  { ...GAPS[Flag.cloud], label: 'Filled cloud' },
  { ...GAPS[Flag.missing], label: 'Filled missing' },
  water,
  neverClear,
  { ...GAPS[Flag.screened], label: 'Filled, taken for cloud' },
];

/** Keyed by the alert band's value. Orange and blue stay apart in every kind of colour blindness. */
export const ALERTS = new Map([
  [2, category('Confirmed loss', 200, 70, 0)],
  [1, category('Provisional loss', 245, 184, 80)],
  [-2, category('Confirmed gain', 0, 90, 170)],
  [-1, category('Provisional gain', 86, 180, 233)],
]);
const noAlert = category('None', 236, 238, 232);
/** Paler than on other layers, since blue means a gain on the alert layer. */
const paleWater = category('Water or no coverage', 205, 214, 224);

/** They darken away from normal, and run from red to blue-green, so that colour blindness keeps their order. */
export const CLASSES: Record<DroughtClass | 'none', Category> = {
  extreme: category('Extreme', 128, 24, 30),
  severe: category('Severe', 222, 104, 58),
  moderate: category('Moderate', 248, 206, 112),
  normal: category('Normal', 208, 230, 192),
  'above normal': category('Above normal', 92, 170, 150),
  none: category('No class', 200, 202, 206),
};
const noZone = category('In no zone', 242, 242, 238);

const index: Scale = {
  ramp: NDVI_RAMP,
  range: [0, SCALE],
  ticks: ['≤ 0', '0.5', '1'],
  format: (raw) => (raw / SCALE).toFixed(4),
};

/** After ColorBrewer's brown to blue-green. */
const DIVERGING: Ramp = [
  [140, 81, 10],
  [216, 179, 101],
  [245, 245, 240],
  [90, 180, 172],
  [1, 102, 94],
];

const reconstruction = {
  scale: index,
  categories: [water, neverClear],
  classify: (raw: number, flag: number) => (raw === NODATA ? withoutValue(flag) : undefined),
};

export const OBSERVED: Layer = {
  title: 'Observed',
  meaning: 'Usable observations, unchanged',
  band: 'filled',
  scale: index,
  categories: [...Object.values(GAPS), water, neverClear],
  classify: (raw, flag) => (isObserved(flag) && raw !== NODATA ? undefined : (GAPS[flag] ?? withoutValue(flag))),
};

export const LAYERS = {
  filled: { title: 'Filled', meaning: 'Observations, with the gaps filled', band: 'filled', ...reconstruction },
  smoothed: { title: 'Smoothed', meaning: 'Filled, after the trend filter', band: 'smoothed', ...reconstruction },
  flag: {
    title: 'Flag',
    meaning: 'Where each value came from',
    band: 'flag',
    categories: FLAGS,
    classify: (raw) => FLAGS[raw] ?? neverClear,
  },
  screened: {
    title: 'Screened',
    meaning: 'Observations taken for cloud, as they came',
    band: 'screened',
    scale: index,
    categories: [observed, gap, water],
    classify: (raw, flag) =>
      raw !== NODATA ? undefined : flag === Flag.water ? water : isObserved(flag) ? observed : gap,
  },
  uncertainty: {
    title: 'Uncertainty',
    meaning: 'Standard error of a filled value',
    band: 'uncertainty',
    scale: { ...index, ramp: ERROR_RAMP, range: [0, 0.1 * SCALE], ticks: ['0', '0.05', '≥ 0.1'] },
    categories: [observed, notJudged, water],
    classify: (raw, flag) =>
      flag === Flag.water ? water : isObserved(flag) ? observed : raw === NODATA ? notJudged : undefined,
  },
  anomaly: {
    title: 'Anomaly',
    meaning: 'Departure from the seasonal normal',
    band: 'anomaly',
    scale: {
      ramp: DIVERGING,
      range: [-500, 500],
      ticks: ['≤ −5 σ', 'usual', '≥ +5 σ'],
      format: (raw) => `${(raw / 100).toFixed(2)} σ`,
    },
    categories: [notJudged, water],
    classify: (raw, flag) => (raw !== NODATA ? undefined : flag === Flag.water ? water : notJudged),
  },
  alert: {
    title: 'Alert',
    meaning: 'Pixels under alert on this date',
    band: 'alert',
    categories: [...ALERTS.values(), noAlert, notJudged, paleWater],
    classify: (raw, flag) =>
      flag === Flag.water ? paleWater : raw === NODATA ? notJudged : (ALERTS.get(raw) ?? noAlert),
  },
  /** Only the ground. The zones are drawn over it. */
  zones: {
    title: 'Zones',
    meaning: 'Drought class, from VCI3M',
    band: 'flag',
    categories: Object.values(CLASSES),
    classify: (_, flag) => (flag === Flag.water ? paleWater : noZone),
  },
} satisfies Record<string, Layer>;

export type LayerName = keyof typeof LAYERS;
export const LAYER_NAMES = Object.keys(LAYERS) as LayerName[];

const SHADES = 256;

/** RGBA bytes for a band's values and their flags. */
export function paint(
  { scale, classify }: Layer,
  values: Int16Array,
  flags: Int16Array,
): Uint8ClampedArray<ArrayBuffer> {
  const shades = scale ? Array.from({ length: SHADES }, (_, at) => shade(scale.ramp, at / (SHADES - 1))) : [];
  const [low, high] = scale?.range ?? [0, 1];
  const bytes = new Uint8ClampedArray(4 * values.length).fill(255);
  for (let cell = 0; cell < values.length; cell++) {
    const share = Math.min(1, Math.max(0, (values[cell] - low) / (high - low)));
    const colour = classify(values[cell], flags[cell])?.colour ?? shades[Math.round(share * (SHADES - 1))];
    for (let channel = 0; channel < 3; channel++) bytes[4 * cell + channel] = colour[channel];
  }
  return bytes;
}

export const describe = ({ scale, classify }: Layer, raw: number, flag: number): string =>
  classify(raw, flag)?.label ?? scale!.format(raw);
