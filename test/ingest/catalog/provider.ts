// A provider on loopback: rustac's STAC API, files behind a range server, and tokens as the Planetary Computer gives them.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';
import { fromDay, fromYearDay, toDay } from '../../../src/raster/calendar.js';
import { writeSimulatedScene } from '../../../src/simulation/scenes.js';
import { pythonWith } from '../../stack/install.js';
import { accepts, freePort, startServer } from '../../stack/process.js';
import { needProgram, temporaryFolder } from '../../support/environment.js';
import { pythonWithGdal } from '../support.js';

export const COLLECTION = 'modis-13Q1-061';
/** Every token holds this, so that a test can look for it wherever it must not be. */
export const SECRET = 'opensesame';
const API = '/api/stac/v1';
const FILES = '/account/container/';

/** A server that lasts as long as the test. Returns its origin. */
export async function listen(handle) {
  const server = createServer((request, response) => handle(request, response)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  return `http://127.0.0.1:${server.address().port}`;
}

export const sendJson = (response, status, body) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));

/** Answer with a file, or the range of it that was asked for. Returns the offset and the number of bytes sent. */
export function sendFile(request, response, path) {
  if (!existsSync(path)) return (response.writeHead(404).end(), { offset: 0, bytes: 0 });
  const all = readFileSync(path);
  const [, first, last] = (/^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? '') ?? []).map(Number);
  if (first === undefined) return (response.end(all), { offset: 0, bytes: all.length });
  const part = all.subarray(first, last + 1);
  response.writeHead(206, { 'content-range': `bytes ${first}-${first + part.length - 1}/${all.length}` }).end(part);
  return { offset: first, bytes: part.length };
}

export function translate(context, jobs) {
  execFileSync(pythonWithGdal(context), [join(import.meta.dirname, 'to-cogs.py')], { input: JSON.stringify(jobs) });
}

export function itemOf({ id, collection, bbox, properties, assets }) {
  const [west, south, east, north] = bbox;
  // prettier-ignore
  const ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
  const geometry = { type: 'Polygon', coordinates: [ring] };
  return { type: 'Feature', stac_version: '1.0.0', id, collection, bbox, geometry, properties, assets, links: [] };
}

/**
 * `signed` makes the files need a token. `rule(request, response)` may answer a request itself, and then returns true.
 * `reads` lists each answer that held part of a file.
 */
export async function startProvider(context, { signed = false } = {}) {
  needProgram(context, 'python3');
  const rustac = join(pythonWith('rustac', join(import.meta.dirname, 'requirements.txt')), 'rustac');
  const folder = temporaryFolder();
  let [api, oldest] = [undefined, 1];

  function answer(request, response) {
    const { pathname, searchParams } = new URL(request.url, origin);
    if (provider.rule?.(request, response)) return;
    // rustac's next links leave out the path of its address.
    if (pathname.startsWith(API) || pathname === '/search') {
      const { method, headers } = request;
      const onward = httpRequest({
        port: api.port,
        host: '127.0.0.1',
        path: request.url.replace(API, ''),
        method,
        headers,
      });
      onward.on('response', (page) => pipeline(page, response.writeHead(page.statusCode, page.headers), () => {}));
      return void request.pipe(onward).on('error', () => response.destroy());
    }
    if (pathname === '/api/sas/v1/token/account/container') {
      const expiry = new Date(Date.now() + 45 * 60_000).toISOString();
      return sendJson(response, 200, { 'msft:expiry': expiry, token: `sp=rl&sig=${SECRET}${++provider.tokens}` });
    }
    const token = searchParams.get('sig')?.slice(SECRET.length);
    if (signed && !(Number(token) >= oldest)) return (provider.refusals++, response.writeHead(token ? 403 : 409).end());
    const name = basename(pathname);
    provider.reads.push({ name, ...sendFile(request, response, join(folder, name)) });
  }

  const origin = await listen(answer);
  onTestFinished(() => api?.stop());
  const provider = {
    origin,
    folder,
    url: origin + API,
    rule: undefined,
    reads: [],
    tokens: 0,
    refusals: 0,
    hrefOf: (path) => origin + FILES + basename(path),
    bytes: () => provider.reads.reduce((sum, { bytes }) => sum + bytes, 0),
    expireTokens: () => (oldest = provider.tokens + 1),
    /** Serve these Items from now on. rustac takes none while it runs, so another takes its place. */
    async list(items) {
      const [file, port, last] = [join(temporaryFolder(), 'items.json'), await freePort(), api];
      writeFileSync(file, JSON.stringify({ type: 'FeatureCollection', features: items }));
      const args = ['serve', '--addr', `${provider.url}/`, '--bind', `127.0.0.1:${port}`, '--create-collections', file];
      api = { port, stop: await startServer('rustac', rustac, args, () => accepts(port)) };
      await last?.stop();
    },
    /** Have GDAL make COGs of MOD13 files, and return their Items, shaped as the Planetary Computer's are. */
    modisItems(scenes, bbox, blockSize = 128) {
      const options = [`BLOCKSIZE=${blockSize}`, 'COMPRESS=DEFLATE', 'LEVEL=1', 'OVERVIEWS=NONE'];
      translate(
        context,
        scenes.flat().map((path) => [path, join(folder, basename(path)), 'COG', options]),
      );
      return scenes.map(([ndvi, reliability]) => {
        const [id, year, day, across, down] = /^M.D13..\.A(\d{4})(\d{3})\.h(\d\d)v(\d\d)\.\d+\.\d+/.exec(
          basename(ndvi),
        );
        const start = fromYearDay(Number(year), Number(day));
        const properties = {
          datetime: null,
          start_datetime: `${start}T00:00:00Z`,
          end_datetime: `${fromDay(toDay(start) + 15)}T23:59:59Z`,
          'modis:horizontal-tile': Number(across),
          'modis:vertical-tile': Number(down),
        };
        const asset = (path, band) => ({ href: provider.hrefOf(path), roles: ['data'], 'raster:bands': [band] });
        const assets = {
          '250m_16_days_NDVI': asset(ndvi, { scale: 0.0001 }),
          '250m_16_days_pixel_reliability': asset(reliability, { unit: 'Rank' }),
        };
        return itemOf({ id, collection: COLLECTION, bbox, properties, assets });
      });
    },
    /** The Items of a simulated landscape's composites, and a folder with the same as plain files. */
    async simulate(landscape, dates, { stamp = undefined, files = temporaryFolder() } = {}) {
      const scenes = [];
      for (const date of dates) scenes.push(await writeSimulatedScene(files, landscape, date, stamp));
      return { files, items: provider.modisItems(scenes, LANDSCAPE_BOX) };
    },
    /** The flags that name this catalogue. */
    flags: (collection = COLLECTION, since = '2022-01-01') => [
      ...['--catalog', provider.url, '--collection', collection, '--since', since, '--cache', join(folder, 'cache')],
      ...(signed ? ['--provider', 'planetary-computer'] : []),
    ],
  };
  return provider;
}

/** Holds every simulated landscape of the tests. */
export const LANDSCAPE_BOX = [-56.5, -12.5, -54, -11];
