import type { QualityRole, Scaling, SpectralBand } from '../../window/scene-source.js';
import * as rules from './quality.js';

/** `tm` stands for Landsat 4 to 7, `oli` for 8 and 9, `msi` for Sentinel-2. */
export type Sensor = 'terra' | 'aqua' | 'monthly' | 'tm' | 'oli' | 'msi';

export interface Profile {
  id: string;
  title: string;
  /** Which calendar the composites are on. Absent for products of single acquisitions. */
  composites?: 'modis' | 'viirs';
  /** The lowest valid index, times 10000. The highest is 10000. */
  lowest: number;
  /** Index values, times 10000, that mean "no data" whatever the file's tag says. */
  fills: number[];
  /** The quality layers understood, the preferred one first. */
  quality: Partial<Record<QualityRole, rules.QualityRule>>;
  /** For a product that gives reflectances: their usual scaling, and each sensor's band names, the preferred first. */
  reflectance?: Scaling & { fill: number; bands: Partial<Record<Sensor, Record<SpectralBand, string[]>>> };
}

/** Stored numbers that programs use for "no data", and that no product has as data. */
export const COMMON_FILLS = [-32768, -32767, 32767, -9999, 65535];

/** Numbers that could be an index, but often mean "no data". Earth Engine and gdalwarp write 0 outside an area. */
export const LIKELY_FILLS = [0, -1, -99, -999, 255, 999, 9999, -10000];

const TM = { blue: ['B1'], red: ['B3'], nir: ['B4'] };
const OLI = { blue: ['B2'], red: ['B4'], nir: ['B5'] };
const ACQUISITIONS = { lowest: -10000, fills: [] };

export const PROFILES: readonly Profile[] = [
  {
    id: 'mod13',
    title: 'MODIS vegetation indices (MOD13, MYD13)',
    composites: 'modis',
    lowest: -2000,
    fills: [-3000],
    quality: { reliability: rules.modisReliability, 'vi-quality': rules.viQuality, modland: rules.modland },
  },
  {
    id: 'vnp13',
    title: 'VIIRS vegetation indices (VNP13, VJ113)',
    composites: 'viirs',
    lowest: -10000,
    fills: [-15000, -13000],
    quality: { reliability: rules.viirsReliability, 'vi-quality': rules.viQuality },
  },
  {
    id: 'landsat',
    title: 'Landsat surface reflectance',
    ...ACQUISITIONS,
    quality: { 'qa-pixel': rules.landsatPixel, 'pixel-qa': rules.landsatOldPixel },
    reflectance: { scale: 0.0000275, offset: -0.2, fill: 0, bands: { tm: TM, oli: OLI } },
  },
  {
    id: 'landsat-toa',
    title: 'Landsat Level 1 (top of atmosphere)',
    ...ACQUISITIONS,
    quality: { 'qa-pixel': rules.landsatPixel, bqa: rules.landsatBqa },
    reflectance: { scale: 0.00002, offset: -0.1, fill: 0, bands: { tm: TM, oli: OLI } },
  },
  {
    id: 'hls',
    title: 'Harmonized Landsat and Sentinel-2',
    ...ACQUISITIONS,
    quality: { fmask: rules.fmask },
    reflectance: { scale: 0.0001, offset: 0, fill: -9999, bands: { oli: OLI, msi: { ...OLI, nir: ['B8A', 'B8'] } } },
  },
  {
    id: 'sentinel-2',
    title: 'Sentinel-2',
    ...ACQUISITIONS,
    quality: { scl: rules.sceneClass, qa60: rules.qa60 },
    reflectance: { scale: 0.0001, offset: 0, fill: 0, bands: { msi: { ...OLI, nir: ['B8', 'B8A'] } } },
  },
  // Most such files come from MODIS, and keep its fill.
  { id: 'index', title: 'an index that is already masked', lowest: -10000, fills: [-3000], quality: {} },
];

export const profileOf = (id: string): Profile => PROFILES.find((profile) => profile.id === id)!;

/** The product implied by a quality layer. Used when no name gives the product. */
export const profileWith = (role: string): Profile | undefined => PROFILES.find(({ quality }) => role in quality);
