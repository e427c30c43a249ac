import { basename } from 'node:path/posix';
import { codeOf } from '../../../errors.js';
import type { GdalSource } from '../../../window/scene-source.js';
import { parseGdalJson, runGdal } from '../gdal-tools.js';

/** A variable, in the fields of `gdalmdiminfo` that are used. */
export interface Variable {
  /** With its groups, as in /grid/ndvi. */
  path: string;
  datatype: unknown;
  dimensions: Dimension[];
  attributes: Record<string, unknown>;
  unit?: string;
  scale?: number;
  offset?: number;
  srs?: { wkt: string };
}

export interface Dimension {
  path: string;
  size: number;
}

/** The variables of a NetCDF file, and a way to read the small ones. */
export interface Structure {
  variables: Variable[];
  attributes: Record<string, unknown>;
  /** The values of a coordinate variable or a scalar. */
  valuesOf(variable: Variable): Promise<unknown[]>;
}

interface Listed {
  full_name: string;
  size: number;
}

interface Group {
  attributes?: Record<string, unknown>;
  dimensions?: Listed[];
  arrays?: Record<string, Partial<Omit<Variable, 'dimensions'>> & { dimensions?: (string | Listed)[] }>;
  groups?: Record<string, Group>;
}

/** Longer than any axis of a grid that can be read. */
const MAX_AXIS = 1_000_000;

export const nameOf = ({ path }: { path: string }): string => basename(path);

/** A text attribute, or '' if there is none. */
export function attribute(variable: Pick<Variable, 'attributes'> | undefined, name: string): string {
  const value = variable?.attributes[name];
  return typeof value === 'string' ? value : '';
}

function variablesIn(group: Group, folder: string, sizes: Map<string, number>): Variable[] {
  for (const { full_name, size } of group.dimensions ?? []) sizes.set(full_name, size);
  const own = Object.entries(group.arrays ?? {}).map(([name, array]): Variable => {
    const dimensions = (array.dimensions ?? []).map((listed) =>
      typeof listed === 'string'
        ? { path: listed, size: sizes.get(listed) ?? 0 }
        : { path: listed.full_name, size: listed.size },
    );
    return { datatype: '', attributes: {}, ...array, path: `${folder}/${name}`, dimensions };
  });
  const inner = Object.entries(group.groups ?? {}).map(([name, child]) =>
    variablesIn(child, `${folder}/${name}`, sizes),
  );
  return [own, ...inner].flat();
}

/** List a staged NetCDF file's variables. Undefined if GDAL can open it only as a plain raster. */
export async function readStructure(source: GdalSource, label: string): Promise<Structure | undefined> {
  const describe = async (...args: string[]) =>
    parseGdalJson(await runGdal('gdalmdiminfo', [...args, source.dataset], source, label), label);
  let root: Group;
  try {
    root = (await describe('-arrayoption', 'SHOW_ZERO_DIM=YES')) as Group;
  } catch (error) {
    if (codeOf(error) === 'INPUT') return undefined;
    throw error;
  }
  const known = new Map<Variable, unknown[]>();
  return {
    variables: variablesIn(root, '', new Map()),
    attributes: root.attributes ?? {},
    async valuesOf(variable) {
      if (variable.dimensions.some(({ size }) => size > MAX_AXIS)) return [];
      if (!known.has(variable)) {
        const { values = [] } = (await describe('-detailed', '-array', variable.path)) as { values?: unknown };
        known.set(variable, [values].flat());
      }
      return known.get(variable)!;
    },
  };
}
