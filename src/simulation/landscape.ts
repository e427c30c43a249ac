import { dayOfYear, toDay, type IsoDate } from '../raster/calendar.js';
import { Flag, NODATA, SCALE, type Region } from '../raster/cube.js';
import type { Grid } from '../raster/grid.js';
import { hashToUnit } from '../util/random.js';

const MODIS_PIXEL = 231.656358263958;
const MODIS_FILL = -3000;
const EARTH_RADIUS = 6371007.181;
/** A drought takes this long to set in, and then matches the driest of spells. */
const DROUGHT_DAYS = 90;
const DRIEST = -0.5;

/** MODIS's sinusoidal projection, as GeoTIFF keys of four numbers each. */
const SINUSOIDAL: Grid['crs'] = {
  keys: [
    [1, 1, 0, 16],
    [1024, 0, 1, 1],
    [1025, 0, 1, 1],
    [2048, 0, 1, 32767],
    [2050, 0, 1, 32767],
    [2054, 0, 1, 9102],
    [2056, 0, 1, 32767],
    [2057, 34736, 1, 0],
    [2058, 34736, 1, 0],
    [2061, 34736, 1, 1],
    [3072, 0, 1, 32767],
    [3074, 0, 1, 32767],
    [3075, 0, 1, 24],
    [3076, 0, 1, 9001],
    [3082, 34736, 1, 1],
    [3083, 34736, 1, 1],
    [3088, 34736, 1, 1],
  ].flat(),
  doubles: [EARTH_RADIUS, 0],
  ascii: '',
};

export interface LandscapeOptions {
  width: number;
  height: number;
  seed?: number;
  /** A round area of forest that is felled on a date. */
  clearing?: { x: number; y: number; radius: number; date: IsoDate };
  /** A round area whose rains fail from a date on. */
  drought?: { x: number; y: number; radius: number; date: IsoDate };
  /** Whether there are small clouds that the reliability layer does not mark. */
  missedCloud?: boolean;
}

/** Smooth noise in [0, 1) over a region, with features about `size` pixels across. */
function noiseField({ x, y, width, height }: Region, size: number, ...seed: number[]): Float32Array {
  const ease = (share: number): number => share * share * (3 - 2 * share);
  const key = Math.floor(hashToUnit(...seed) * 2 ** 32);
  const field = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const top = Math.floor((y + row) / size);
    const down = ease((y + row) / size - top);
    const edge = (at: number): number => hashToUnit(key, at, top) * (1 - down) + hashToUnit(key, at, top + 1) * down;
    let [cell, left, right] = [NaN, 0, 0];
    for (let column = 0; column < width; column++) {
      const at = Math.floor((x + column) / size);
      if (at !== cell) [cell, left, right] = [at, edge(at), edge(at + 1)];
      field[row * width + column] = left + (right - left) * ease((x + column) / size - at);
    }
  }
  return field;
}

/** A simulated landscape of forest, grass, fields and lakes under seasonal cloud. Any part can be made on its own. */
export class Landscape {
  readonly grid: Grid;
  private readonly seed: number;

  constructor(private readonly options: LandscapeOptions) {
    const { width, height, seed = 1 } = options;
    this.seed = seed;
    const origin: Grid['origin'] = [-26100 * MODIS_PIXEL, -5580 * MODIS_PIXEL];
    this.grid = { width, height, origin, step: [MODIS_PIXEL, -MODIS_PIXEL], crs: SINUSOIDAL };
  }

  /** The NDVI that a perfect sensor would see, times SCALE. NODATA on lakes. */
  truth(date: IsoDate, region: Region): Int16Array {
    const { seed } = this;
    const { clearing } = this.options;
    const phase = (2 * Math.PI * dayOfYear(date)) / 365;
    const [cover, texture, lakes] = [29, 5, 41].map((size) => noiseField(region, size, seed, size));
    const weather = this.weather(date, region);
    const crops = Array.from({ length: 8 }, (_, crop) => 0.24 + 0.6 * Math.exp(2 * (Math.cos(phase - 0.3 * crop) - 1)));
    const [forest, grass] = [0.8 + 0.04 * Math.cos(phase - 1), 0.47 + 0.19 * Math.cos(phase - 0.6)];

    return new Int16Array(cover.length).map((_, cell) => {
      const [x, y] = [region.x + (cell % region.width), region.y + Math.floor(cell / region.width)];
      const fromClearing = clearing ? Math.hypot(x - clearing.x, y - clearing.y) / clearing.radius : Infinity;
      if (lakes[cell] > 0.9 && fromClearing > 2) return NODATA;
      const wooded = Math.min(1, Math.max(0, (cover[cell] - 0.47) * 12, 4 - 2 * fromClearing));
      const open =
        cover[cell] < 0.33 ? crops[Math.floor(8 * hashToUnit(seed, Math.floor(x / 7), Math.floor(y / 5)))] : grass;
      const felled = clearing && date >= clearing.date && fromClearing < 0.8 + 0.4 * texture[cell];
      const level = felled ? grass - 0.15 : wooded * forest + (1 - wooded) * open;
      return Math.round(SCALE * (level + 0.08 * (texture[cell] - 0.5) + (0.16 - 0.11 * wooded) * weather[cell]));
    });
  }

  /** The two layers of a MOD13 composite: noisy NDVI that haze and cloud pull down, and its reliability. */
  observe(date: IsoDate, region: Region): { ndvi: Int16Array; reliability: Int16Array } {
    const day = toDay(date);
    const [banks, wisps] = [23, 6].map((size) => noiseField(region, size, this.seed, day, size));
    const wetSeason = Math.cos((2 * Math.PI * (dayOfYear(date) - 20)) / 365);
    const clear = 0.66 - 0.13 * wetSeason + 0.2 * (hashToUnit(this.seed, day) - 0.5);
    const reliability = new Int16Array(banks.length);
    const missed = this.missedCloud(date, region);
    const ndvi = this.truth(date, region).map((truth, cell) => {
      const [x, y] = [region.x + (cell % region.width), region.y + Math.floor(cell / region.width)];
      const thickness = 0.75 * banks[cell] + 0.25 * wisps[cell] - clear;
      const flag = thickness > 0 ? Flag.cloud : thickness > -0.04 ? Flag.marginal : Flag.good;
      reliability[cell] = truth === NODATA ? -1 : flag;
      if (truth === NODATA) return MODIS_FILL;
      const kept = flag === Flag.cloud ? Math.max(0.1, 0.7 - 5 * thickness) : flag === Flag.marginal ? 0.95 : 1;
      return Math.round(truth * kept * (1 - missed[cell]) + 0.04 * SCALE * (hashToUnit(this.seed + day, x, y) - 0.5));
    });
    return { ndvi, reliability };
  }

  /** The share of each pixel's NDVI that unflagged cloud takes away. It is 0 under a clear sky. */
  missedCloud(date: IsoDate, region: Region): Float32Array {
    if (!this.options.missedCloud) return new Float32Array(region.width * region.height);
    const puffs = noiseField(region, 8, this.seed, toDay(date), 8);
    return puffs.map((puff) => (puff > 0.84 ? 0.3 + 3 * (puff - 0.84) : 0));
  }

  /** Wet and dry spells, from -0.5 to 0.5, each lasting some months. */
  private weather(date: IsoDate, region: Region): Float32Array {
    const spell = toDay(date) / 110;
    const [before, after] = [0, 1].map((next) => noiseField(region, 60, this.seed, Math.floor(spell) + next, 1));
    const spells = before.map((value, cell) => value + (after[cell] - value) * (spell % 1) - 0.5);
    const { drought } = this.options;
    if (!drought || date < drought.date) return spells;
    const depth = Math.min(1, (toDay(date) - toDay(drought.date)) / DROUGHT_DAYS);
    return spells.map((value, cell) => {
      const [x, y] = [region.x + (cell % region.width), region.y + Math.floor(cell / region.width)];
      const inside = Math.min(1, Math.max(0, 2.5 - (1.5 * Math.hypot(x - drought.x, y - drought.y)) / drought.radius));
      return value + (DRIEST - value) * depth * inside;
    });
  }
}
