import { execFile } from 'node:child_process';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { codeOf, VerdureError } from '../../errors.js';
import type { GdalSource } from '../../window/scene-source.js';

const INSTALL =
  'Install them (apt install gdal-bin, or conda install -c conda-forge libgdal), or use the Docker image.';
const MAX_MINUTES = 30;

/** GDAL writes no sidecars, runs no code from a file, and fetches nothing. */
const CONFINED = {
  GDAL_PAM_ENABLED: 'NO',
  GDAL_VRT_ENABLE_PYTHON: 'NO',
  CPL_VSIL_CURL_ALLOWED_FILENAME: 'none',
  PROJ_NETWORK: 'OFF',
  GDAL_CACHEMAX: '256',
  GDAL_ERROR_ON_LIBJPEG_WARNING: 'TRUE',
};

let installed: Promise<string[]> | undefined;

async function spawn(tool: string, args: string[], label: string, env: object, cwd?: string): Promise<string> {
  try {
    const limits = { maxBuffer: 2 ** 27, timeout: MAX_MINUTES * 60_000 };
    return (await promisify(execFile)(tool, args, { ...limits, cwd, env: { ...process.env, ...env } })).stdout;
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') {
      throw new VerdureError('INPUT', `${label} can be read only with GDAL's tools. ${INSTALL}`, { cause });
    }
    const { stderr = '', signal } = cause as { stderr?: string; signal?: string };
    const line = /^ERROR \d+: (.*)/m.exec(stderr)?.[1] ?? `${tool} ended with ${signal ?? 'an error'}`;
    const detail = line.replace(/[^\s"`']*image\.\w+/g, () => basename(label)).slice(0, 200);
    if (/No space left|Free disk space|quota exceeded/i.test(stderr) || signal === 'SIGKILL') {
      const advice = 'Make room in the temporary folder (TMPDIR) or in memory, and try again.';
      throw new VerdureError('STORE', `${label} could not be converted (${detail}). ${advice}`, { cause });
    }
    const message = `${label} is damaged or cut short (GDAL: ${detail}). Download or write it again.`;
    throw new VerdureError('INPUT', message, { cause });
  }
}

async function listDrivers(label: string): Promise<string[]> {
  const listing = await spawn('gdalinfo', ['--formats'], label, {});
  return [...listing.matchAll(/^ +(.+?) -[a-z, ]+- /gm)].map(([, name]) => name);
}

/** Run a GDAL tool and return its output. Only the named drivers are enabled, since many others reach the network. */
export async function runGdal(tool: string, args: string[], source: Omit<GdalSource, 'dataset'>, label: string) {
  const all = await (installed ??= listDrivers(label)).catch((error: unknown) => {
    installed = undefined;
    throw error;
  });
  const lacking = source.drivers.find((driver) => !all.includes(driver));
  if (lacking) throw new VerdureError('INPUT', `${label} needs GDAL's tools with the ${lacking} driver. ${INSTALL}`);
  const kept = ['GTiff', 'MEM', ...source.drivers.flatMap((driver) => [driver, `${driver}Image`])];
  const GDAL_SKIP = all.filter((name) => !kept.includes(name)).join(',');
  return spawn(tool, args, label, { ...CONFINED, GDAL_SKIP }, source.scratch);
}

/** Parse a tool's JSON. GDAL prints NaN and Infinity bare, which JSON does not allow, so they become null. */
export function parseGdalJson(json: string, label: string): unknown {
  const tokens = /("[^"\\]*(?:\\.[^"\\]*)*")|-?(?:NaN|nan|Infinity|inf)/g;
  try {
    return JSON.parse(json.replace(tokens, (_, text?: string) => text ?? 'null'));
  } catch (cause) {
    throw new VerdureError('INPUT', `${label} has a damaged header. Download or write it again.`, { cause });
  }
}
