import { rmSync, writeFileSync } from 'node:fs';
import type { Region } from '../../raster/cube.js';
import { isSystemError } from '../../util/files.js';
import { cachedScratchFile } from '../../util/scratch-cache.js';
import { scratchError } from '../../util/scratch.js';
import { runGdal } from './gdal-tools.js';
import type { NetcdfSource, Rearrangement } from './netcdf/reading.js';
import { rearrange, spansOf } from './netcdf/rearrange.js';

const rowOrder = (southFirst: boolean): string[] => ['--config', 'GDAL_NETCDF_BOTTOMUP', southFirst ? 'YES' : 'NO'];

function translate(source: NetcdfSource, label: string, part: Region, path: string): Promise<string> {
  const tiled = part.width > 512 ? ['TILED=YES', 'BLOCKYSIZE=128'] : [];
  // NBITS is cut down to the type's own size. Without it, Sentinel-2's 15-bit samples would stay packed.
  const bits = source.asDoubles && !source.mask ? [] : ['NBITS=32'];
  const layout = ['COMPRESS=DEFLATE', 'ZLEVEL=1', 'INTERLEAVE=BAND', 'BIGTIFF=IF_SAFER', ...bits, ...tiled];
  const srcwin = ['-srcwin', ...[part.x, part.y, part.width, part.height].map(String)];
  const args = [
    '-q',
    ...layout.flatMap((option) => ['-co', option]),
    ...srcwin,
    ...(source.mask ? ['-b', 'mask'] : source.asDoubles ? ['-ot', 'Float64'] : []),
    ...(source.southFirst === undefined ? [] : rowOrder(source.southFirst)),
  ];
  return runGdal('gdal_translate', [...args, '-of', 'GTiff', source.dataset, path], source, label);
}

/**
 * Copy a NetCDF variable that GDAL would misread: to raw floats in stored order, from those to the order of an image,
 * and from that to GeoTIFF. GDAL can transpose too, but reads compressed files one value at a time when it does.
 */
async function translateRearranged(
  source: NetcdfSource,
  plan: Rearrangement,
  label: string,
  part: Region,
  path: string,
) {
  const { scratch, southFirst = false } = source;
  const [rows, columns] = spansOf(plan, southFirst, part).slice(-2);
  const args = [
    ...['-q', '-of', 'ENVI', '-co', 'INTERLEAVE=BSQ', '-ot', plan.wide ? 'Float64' : 'Float32', ...rowOrder(false)],
    ...['-srcwin', ...[columns.start, rows.start, columns.count, rows.count].map(String)],
    // The raw copy needs no place, and ENVI cannot write every one that GDAL may have made up.
    ...['-a_ullr', '0', '1', '1', '0', '-a_srs', 'EPSG:4326'],
    ...(plan.valid ? ['-oo', 'HONOUR_VALID_RANGE=NO'] : []),
    plan.dataset,
  ];
  const drivers = [...source.drivers, 'ENVI'];
  const stored = await cachedScratchFile(scratch, args, (draft) =>
    runGdal('gdal_translate', [...args, draft], { drivers, scratch }, label),
  );
  const dataset = `${path}-ordered.dat`;
  try {
    const bands = rearrange(stored, dataset, plan, southFirst, part);
    const fields = {
      samples: part.width,
      lines: part.height,
      bands,
      'data type': plan.wide ? 5 : 4,
      interleave: 'bsq',
    };
    const header = Object.entries(fields).map(([name, value]) => `${name} = ${value}\n`);
    writeFileSync(`${path}-ordered.hdr`, `ENVI\n${header.join('')}`);
  } catch (cause) {
    throw isSystemError(cause) ? scratchError(cause) : cause;
  }
  await translate({ drivers, dataset, scratch, asDoubles: plan.wide }, label, { ...part, x: 0, y: 0 }, path);
  rmSync(dataset);
}

/** The path of a GeoTIFF copy of `part` of an image, which is made on first use. */
export function copyToTiff(source: NetcdfSource, label: string, part: Region): Promise<string> {
  return cachedScratchFile(source.scratch, [source.dataset, source.mask, part], (path) =>
    source.rearrange
      ? translateRearranged(source, source.rearrange, label, part, path)
      : translate(source, label, part, path),
  );
}
