declare module 'shpjs' {
  import type { Geometry } from 'geojson';

  /** One geometry for each record, in the file's own coordinates. */
  export function parseShp(bytes: Uint8Array): (Geometry | null)[];
  export function parseDbf(bytes: Uint8Array, encoding?: string): Record<string, unknown>[];
}
