import type { GdalSource } from '../../window/scene-source.js';
import { parseGdalJson, runGdal } from './gdal-tools.js';

export type Domains = Record<string, Record<string, string> | undefined>;

export interface BandInfo {
  type: string;
  description?: string;
  colorInterpretation?: string;
  noDataValue?: number | string;
  scale?: number;
  offset?: number;
  mask?: { flags: string[] };
  metadata?: Domains;
}

/** The fields of `gdalinfo -json` that are used. */
export interface Info {
  size: [number, number];
  geoTransform?: number[];
  coordinateSystem?: { wkt: string };
  gcps?: unknown;
  metadata?: Domains;
  bands?: BandInfo[];
}

export async function readInfo(source: GdalSource, label: string): Promise<Info> {
  const json = await runGdal('gdalinfo', ['-json', '-norat', '-noct', source.dataset], source, label);
  return parseGdalJson(json, label) as Info;
}
