import type { Geometry } from 'geojson';
import initSqlJs, { type SqlValue } from 'sql.js';
import wkx from 'wkx';
import { VectorFault, type Layer } from './layer.js';

/** The bytes of a geometry's envelope, by the code in its header's flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const IS_EMPTY = 0b10000;

function geometryOf(blob: SqlValue): Geometry | null {
  if (!(blob instanceof Uint8Array) || blob[3] & IS_EMPTY) return null;
  const wkb = Buffer.from(blob.subarray(8 + ENVELOPE_BYTES[(blob[3] >> 1) & 7]));
  const type = (wkb[0] ? wkb.readUInt32LE(1) : wkb.readUInt32BE(1)) % 1000;
  if (type >= 8 && type <= 17)
    throw new VectorFault('has curved shapes. Convert it with ogr2ogr -nlt CONVERT_TO_LINEAR.');
  return wkx.Geometry.parse(wkb).toGeoJSON() as Geometry;
}

export async function readGeoPackage(bytes: Uint8Array): Promise<Layer[]> {
  const database = new (await initSqlJs()).Database(bytes);
  const select = (query: string): Record<string, SqlValue>[] =>
    database
      .exec(query)
      .flatMap(({ columns, values }) =>
        values.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]]))),
      );
  try {
    if (select("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").length === 0) return [];
    const tables = select('SELECT * FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)');
    return tables.map((table) => {
      const name = String(table.table_name);
      const epsg = /^epsg$/i.test(String(table.organization)) ? Number(table.organization_coordsys_id) : undefined;
      const text = [table.definition, table.definition_12_063].find((wkt) => wkt && wkt !== 'undefined');
      const features = select(`SELECT * FROM "${name.replaceAll('"', '""')}"`).map(
        ({ [String(table.column_name)]: blob, ...properties }) => ({ geometry: geometryOf(blob), properties }),
      );
      return { name, crs: Number(table.srs_id) > 0 ? { epsg, text: text?.toString() } : undefined, features };
    });
  } finally {
    database.close();
  }
}
