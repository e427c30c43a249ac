import { copyFileSync, readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WindowCache } from '#dist/ingest/catalog/cache.js';
import { granuleOf } from '#dist/ingest/catalog/granule.js';
import { parseItem } from '#dist/ingest/catalog/item.js';
import { Links } from '#dist/ingest/catalog/links.js';
import { resolveCatalog } from '#dist/ingest/catalog/presets.js';
import { fetchDeliveries } from '#dist/ingest/catalog/take.js';
import { readScenes } from '#dist/ingest/read/scenes.js';
import { Roots } from '#dist/ingest/remote/roots.js';
import { DATA, needData, temporaryFolder } from '../../support/environment.js';
import { download, load, NONE, UTM } from '../support.js';
import { listen, SECRET, sendFile, sendJson } from './provider.js';

const itemWith = (assets, { id = 'scene', collection = undefined, ...properties } = {}) => ({
  ...{ type: 'Feature', id, collection, assets },
  properties: { datetime: '2024-05-24T00:00:00Z', ...properties },
});

/** Fetches Items, and reads their first tile as `load` reads files. */
async function take(items, options = {}, links = new Links()) {
  const granules = [items].flat().map((item) => granuleOf(parseItem(item), options));
  const cache = await WindowCache.open(temporaryFolder(), '');
  const taking = { links, cache, stored: async () => undefined };
  const { tiles } = await fetchDeliveries(granules, { ...options, scratch: temporaryFolder() }, taking);
  const [{ grid, scenes }] = tiles;
  const planes = await readScenes(scenes, grid, { x: 0, y: 0, width: grid.width, height: grid.height });
  return { grid, values: planes.map(({ values }) => [...values]), flags: planes.map(({ flags }) => [...flags]) };
}

async function serve(folder, rule = undefined) {
  const requests = [];
  const origin = await listen((request, response) => {
    requests.push({ url: request.url, authorization: request.headers.authorization });
    const path = join(folder, basename(request.url.replace(/\?.*/, '')));
    if (!rule?.(request, response)) requests.at(-1).bytes = sendFile(request, response, path).bytes;
  });
  return { origin, requests };
}

const pixelsOf = ({ grid, values, flags }) => ({ grid, values, flags });
const ONE = { 'ndvi.tif': { values: [5000, 6000], nodata: -3000, scale: 0.0001 } };

describe('a window of a remote file', () => {
  it('has the pixels of the local file, however it is stored', async (context) => {
    const values = Array.from({ length: 200 * 150 }, (_, at) => (at * 7919) % 9000);
    const tiled = ['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16'];
    const ways = [
      { driver: 'COG', options: ['BLOCKSIZE=128', 'COMPRESS=ZSTD', 'PREDICTOR=YES'] },
      { options: [...tiled, 'COMPRESS=LZW', 'PREDICTOR=2', 'ENDIANNESS=BIG'] },
      { options: [...tiled, 'COMPRESS=LERC_DEFLATE', 'BIGTIFF=YES'], type: 'Float32' },
      { options: ['BLOCKYSIZE=7'] },
      { options: [...tiled, 'INTERLEAVE=BAND'], bands: [values.toReversed(), values] },
      { options: [...tiled, 'COMPRESS=DEFLATE'], bands: [values.toReversed(), values] },
      { options: tiled, mask: values.map((value) => (value % 5 ? 255 : 0)) },
    ];
    const names = ways.map((_, at) => `${'abcdefg'[at]}_2024-05-24.tif`);
    const folder = download(
      context,
      Object.fromEntries(ways.map((way, at) => [names[at], { values, width: 200, ...UTM, ...way }])),
    );
    const { origin, requests } = await serve(folder);
    for (const [at, name] of names.entries()) {
      const options = { bbox: [604000, 5095500, 604600, 5096000], bands: ways[at].bands ? ['-', 'ndvi'] : ['ndvi'] };
      const remote = await take(itemWith({ data: { href: `${origin}/${name}` } }), options);
      expect(remote, name).toEqual(pixelsOf(await load(join(folder, name), options)));
      expect(new Set(remote.values[0]).size).toBeGreaterThan(100);
    }
    const ofStrips = requests.filter(({ url }) => url.endsWith(names[3]));
    expect(ofStrips.map(({ bytes }) => bytes)).toEqual([16_384, (150 - 133) * 200 * 2]);

    const whole = await serve(folder, (request) => void delete request.headers.range);
    const item = itemWith({ ndvi: { href: `${whole.origin}/${names[0]}` } });
    expect(await take(item)).toEqual(pixelsOf(await load(join(folder, names[0]))));
  });

  it("is scaled as its Item says, with Sentinel-2's offset checked against the pixels", async (context) => {
    const band = (level) => ({ values: new Array(400).fill(level), width: 20, type: 'UInt16', ...UTM });
    const scl = { values: [9, ...new Array(99).fill(4)], width: 10, type: 'Byte', srs: UTM.srs };
    const folder = download(context, {
      ...{ 'r0.tif': band(500), 'n0.tif': band(4500), 'r1.tif': band(1500), 'n1.tif': band(5500) },
      'mask.tif': { ...scl, transform: [600000, 60, 0, 5100000, 0, -60] },
      'percent.tif': { values: [80, 255], type: 'Byte', scale: 0.5 },
    });
    const { origin } = await serve(folder);
    const scene = (shift, properties) => {
      const asset = (name) => ({ href: `${origin}/${name}.tif` });
      const assets = { B04: asset(`r${shift}`), B08: asset(`n${shift}`), SCL: asset('mask') };
      return itemWith(assets, { collection: 'sentinel-2-l2a', 's2:mgrs_tile': '32TNS', ...properties });
    };
    const cases = [
      scene(1, { 's2:processing_baseline': '05.10' }),
      scene(0, { 's2:processing_baseline': '03.01' }),
      scene(0, { 's2:processing_baseline': '05.10', 'earthsearch:boa_offset_applied': false }),
    ];
    for (const item of cases) expect((await take(item)).values[0].slice(0, 3)).toEqual([NONE, NONE, 8000]);
    const percent = { href: `${origin}/percent.tif`, 'raster:bands': [{ scale: 0.01, offset: -0.1, nodata: 255 }] };
    expect((await take(itemWith({ ndvi: percent }))).values).toEqual([[7000, NONE]]);
  });

  it('joins the Items of neighbouring tiles under one --tile', async (context) => {
    const at = (left, values) => ({ values, nodata: -3000, transform: [left, 250, 0, 0, 0, -250] });
    const { origin } = await serve(
      download(context, { 'h17v09.tif': at(-500, [1100, 1200]), 'h18v09.tif': at(0, [1300]) }),
    );
    const items = ['h17v09', 'h18v09'].map((tile) =>
      itemWith({ NDVI: { href: `${origin}/${tile}.tif` } }, { id: `MOD13Q1.A2024145.${tile}.061` }),
    );
    expect((await take(items, { tile: 'district' })).values).toEqual([
      [1100, 1200, NONE],
      [NONE, NONE, 1300],
    ]);
  });

  it.for([
    ['hdf4-mod13a2', 'MOD13Q1_061', '2025-01-01'],
    ['viirs-h5', 'VNP13A1_002', '2025-01-01'],
  ])('of %s is cut from the whole file', async ([sample, collection, date], context) => {
    needData(context);
    const folder = join(DATA, 'formats', sample);
    const [name] = readdirSync(folder);
    const { origin, requests } = await serve(folder);
    const item = itemWith(
      { data: { href: `${origin}/${name}` } },
      { id: name.replace(/\.\w+$/, ''), collection, datetime: date },
    );
    const bbox = [9, -1.5, 9.5, -1];
    const remote = await take(item, { bbox });
    expect(remote).toEqual(pixelsOf(await load(join(folder, name), { bbox })));
    expect([new Set(remote.values[0]).size > 20, requests.length]).toEqual([true, 1]);
  });

  it('is refused when the file is cut short, a web page, or changes meanwhile', async (context) => {
    const folder = download(
      context,
      { 'ndvi.tif': new Array(20_000).fill(5000) },
      { 'page.tif': '<html>Log in</html>' },
    );
    copyFileSync(join(folder, 'ndvi.tif'), join(folder, 'short.tif'));
    truncateSync(join(folder, 'short.tif'), 30_000);
    let version = 0;
    const { origin } = await serve(folder, (_, response) => void response.setHeader('etag', `"${version++}"`));
    const fetch = (name) => take(itemWith({ ndvi: { href: `${origin}/${name}` } }));
    await expect(fetch('short.tif')).rejects.toThrow(`${origin}/short.tif is cut short`);
    await expect(fetch('page.tif')).rejects.toThrow('most likely a login page');
    await expect(fetch('ndvi.tif')).rejects.toMatchObject({
      code: 'STORE',
      message: expect.stringContaining('changed'),
    });
  });
});

describe("a catalogue's links", () => {
  const mirror = (origin, provider, roots = undefined) =>
    new Links(resolveCatalog(`${origin}/api/stac/v1`, provider), roots);
  const fileAt = (origin) => itemWith({ ndvi: { href: `${origin}/account/container/ndvi.tif` } });
  const redirect = (response, location) => response.writeHead(303, { location }).end();

  it('name no local file, whether directly, by a redirect or inside a VRT', async (context) => {
    const folder = download(context, ONE);
    const path = join(folder, 'ndvi.tif');
    const source = `<SimpleSource><SourceFilename relativeToVRT="0">${path}</SourceFilename></SimpleSource>`;
    const vrt = `<VRTDataset rasterXSize="2" rasterYSize="1"><VRTRasterBand dataType="Int16" band="1">${source}</VRTRasterBand></VRTDataset>`;
    writeFileSync(join(folder, 'ndvi.vrt'), vrt);
    const { origin } = await serve(
      folder,
      (request, response) => request.url === '/moved.tif' && redirect(response, `file://${path}`),
    );
    const links = new Links(undefined, new Roots([folder, origin]));
    const fetch = (href) => take(itemWith({ ndvi: { href, type: 'image/tiff' } }), {}, links);
    for (const href of [path, `file://${path}`]) await expect(fetch(href)).rejects.toThrow('is not read');
    await expect(fetch(`${origin}/moved.tif`)).rejects.toThrow('redirects to no web address');
    await expect(fetch(`${origin}/ndvi.vrt`)).rejects.toThrow('outside the folders');
    expect((await fetch(`${origin}/ndvi.tif`)).values).toEqual([[5000, 6000]]);
  });

  it("keep a container's token from the host of a redirect, and in the service stay within the roots", async (context) => {
    const folder = download(context, ONE);
    const other = await serve(folder);
    const { origin, requests } = await serve(folder, (request, response) =>
      request.url.startsWith('/api/sas/v1/token/account/container')
        ? sendJson(response, 200, { token: `sp=rl&sig=${SECRET}%3D` })
        : redirect(response, other.origin + request.url),
    );
    const refused = take(fileAt(origin), {}, mirror(origin, 'planetary-computer', new Roots([])));
    await expect(refused).rejects.toThrow('lies outside the roots');
    expect(other.requests).toEqual([]);
    expect((await take(fileAt(origin), {}, mirror(origin, 'planetary-computer'))).values).toEqual([[5000, 6000]]);
    expect(requests.at(-1).url).toContain(SECRET);
    expect(new Set(other.requests.map(({ url }) => url))).toEqual(new Set(['/account/container/ndvi.tif']));
  });

  it("give an Earthdata token to the files' host alone, and report a missing or expired one", async (context) => {
    const folder = download(context, ONE);
    const other = await serve(folder);
    const { origin } = await serve(folder, ({ headers: { authorization } }, response) => {
      if (authorization === 'Bearer expired') return response.writeHead(401).end();
      return redirect(
        response,
        `${other.origin}/${authorization === `Bearer ${SECRET}` ? 'ndvi.tif?Signature=1' : 'oauth/authorize'}`,
      );
    });
    onTestFinished(() => vi.unstubAllEnvs());
    const fetchWith = (token) => {
      vi.stubEnv('EARTHDATA_TOKEN_FILE', '').stubEnv('EARTHDATA_TOKEN', token);
      return take(fileAt(origin), {}, mirror(origin, 'nasa-cmr'));
    };
    await expect(fetchWith('')).rejects.toThrow('needs an Earthdata token');
    await expect(fetchWith('expired')).rejects.toThrow('refused the Earthdata token');
    await expect(fetchWith('unknown')).rejects.toThrow('leads to a login page');
    expect((await fetchWith(SECRET)).values).toEqual([[5000, 6000]]);
    expect(other.requests).toMatchObject(
      [1, 2].map(() => ({ url: '/ndvi.tif?Signature=1', authorization: undefined })),
    );
  });
});
