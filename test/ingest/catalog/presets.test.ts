// These read recorded answers, and send no request.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { notesOnMappings } from '../../../src/ingest/catalog/assets.js';
import { granuleOf, latestVersions } from '../../../src/ingest/catalog/granule.js';
import { notHeld } from '../../../src/ingest/catalog/held.js';
import { parseItem } from '../../../src/ingest/catalog/item.js';
import { Links } from '../../../src/ingest/catalog/links.js';
import { resolveCatalog } from '../../../src/ingest/catalog/presets.js';
import { Roots } from '../../../src/ingest/remote/roots.js';
import { DATA, needData } from '../../support/environment.js';

function recorded(name, at = 0) {
  const json = JSON.parse(readFileSync(join(DATA, 'stac', `${name}.json`), 'utf8'));
  return json.body?.features?.[at] ?? json.features?.[at] ?? json.body ?? json;
}

function read(json, options = {}) {
  const granule = granuleOf(parseItem(json), options);
  const assets = granule?.bands.map(({ layer, key, band }) => `${layer}=${key}${band > 1 ? `:${band}` : ''}`).join();
  return granule && { ...granule, assets };
}

const made = (id, assets, more = {}) => ({
  type: 'Feature',
  id,
  properties: { datetime: '2025-01-09T00:00:00Z' },
  assets,
  ...more,
});
const SHIFTED = { scale: 0.0001, offset: -0.1 };
const PLAIN = { scale: 0.0001, offset: 0 };

describe('a recorded Item', () => {
  it.for([
    [
      'planetary-computer/items-modis-13Q1-061',
      0,
      {
        assets: 'ndvi=250m_16_days_NDVI,reliability=250m_16_days_pixel_reliability',
        bands: [{ scale: 0.0001 }, {}],
        product: 'mod13',
        sensor: 'terra',
        tile: 'h35v10',
        date: '2025-02-18',
        part: '',
        stamp: '2025070114834',
      },
    ],
    [
      'planetary-computer/items-modis-13A1-061',
      0,
      { assets: 'ndvi=500m_16_days_NDVI,reliability=500m_16_days_pixel_reliability' },
    ],
    [
      'planetary-computer/items-landsat-c2-l2',
      0,
      {
        assets: 'red=red,nir=nir08,qa-pixel=qa_pixel',
        bands: [{ scale: 0.0000275, offset: -0.2, nodata: 0 }, {}, { nodata: 1 }],
        product: 'landsat',
        tile: 'p090r091',
        date: '2025-03-10',
        part: 'landsat-9 p090r091',
        stamp: '20250311',
      },
    ],
    [
      'planetary-computer/item-sentinel-2-baseline-0400',
      0,
      {
        assets: 'red=B04,nir=B08,scl=SCL',
        scaling: SHIFTED,
        tile: 'T24XWR',
        part: 'T24XWR 182920',
        stamp: '0400.20220613t123251',
      },
    ],
    [
      'earth-search/search-s2-c1-l2a',
      0,
      { assets: 'red=red,nir=nir,scl=scl', scaling: SHIFTED, tile: 'T24MUV', date: '2025-07-31' },
    ],
    [
      'earth-search/search-s2-l2a-and-landsat',
      0,
      {
        assets: 'red=red,nir=nir,scl=scl',
        scaling: PLAIN,
        bands: [{ offset: undefined }, { offset: undefined }, {}],
        tile: 'T13TDE',
      },
    ],
    ['earth-search/search-s2-l2a-and-landsat', 1, { assets: 'red=red,nir=nir08,qa-pixel=qa_pixel', stamp: '20231017' }],
    [
      'copernicus/search-s2-l2a-reprocessed-2020',
      0,
      { assets: 'red=B04_10m,nir=B08_10m,scl=SCL_20m', scaling: SHIFTED },
    ],
    ['nasa-cmr/item-hls-vi-fixture', 0, { assets: 'ndvi=NDVI', product: 'hls', tile: 'T06WVS', date: '2024-05-08' }],
  ])('of %s (%i) is mapped', ([name, at, expected], context) => {
    needData(context);
    const granule = read(recorded(name, at));
    expect(granule).toMatchObject(expected);
    // An event carries the Item as it is kept here.
    expect(read(JSON.parse(JSON.stringify(granule.item)))).toEqual(granule);
  });

  it("lies on its preset's hosts, and on no other's", (context) => {
    needData(context);
    const recordings = {
      'planetary-computer': ['items-modis-13Q1-061', 'items-landsat-c2-l2', 'items-sentinel-2-l2a'],
      'earth-search': ['search-s2-c1-l2a', 'search-s2-l2a-and-landsat'],
      'nasa-cmr': ['item-hls-vi-fixture'],
    };
    for (const [provider, names] of Object.entries(recordings)) {
      const assets = names.flatMap((name) => Object.values(read(recorded(`${provider}/${name}`)).item.assets));
      for (const preset of Object.keys(recordings)) {
        const admitAll = () =>
          assets.forEach(({ href }) => new Links(resolveCatalog(preset), new Roots([])).admitFile(href));
        if (preset === provider) admitAll();
        else expect(admitAll).toThrow('outside the roots');
      }
    }
  });

  it.for([
    ['s30', 'B8A'],
    ['l30', 'B05'],
  ])('of hls2-%s takes %s as near-infrared', ([sensor, nir], context) => {
    needData(context);
    const described = Object.entries(recorded(`planetary-computer/collection-template-hls2-${sensor}`).item_assets);
    const assets = Object.fromEntries(described.map(([key, asset]) => [key, { ...asset, href: `${key}.tif` }]));
    const item = made(`HLS.${sensor.toUpperCase()}.T15TWN.2025009T170141.v2.0`, assets, {
      collection: `hls2-${sensor}`,
    });
    expect(read(item)).toMatchObject({ assets: `red=B04,nir=${nir},fmask=Fmask`, part: `${sensor} T15TWN 170141` });
    expect(read(item, { index: 'evi' }).assets).toBe(`red=B04,nir=${nir},blue=B02,fmask=Fmask`);
  });
});

describe('an Item', () => {
  const twins = (key, name) => ({
    [`s3_${key}`]: { href: `s3://bucket/${name}`, roles: ['data'] },
    [key]: { href: `https://files.invalid/${name}`, roles: ['data'] },
  });

  it("in CMR's shape gives its HDF file, or its bands, and never their twins in S3", () => {
    const id = 'VJ113A1.A2025009.h09v07.002.2025025101010';
    const assets = { browse: { href: `https://files.invalid/${id}.jpg` }, ...twins('2025025101010', `${id}.h5`) };
    expect(read(made(id, assets, { collection: 'VJ113A1_002' }))).toMatchObject({
      ...{ container: '2025025101010', product: 'vnp13', tile: 'h09v07', part: 'vj1', stamp: '2025025101010' },
    });
    const bands = Object.assign({}, ...['B04', 'B08', 'B8A', 'Fmask'].map((key) => twins(key, `${key}.tif`)));
    const hls = made('HLS.S30.T15TWN.2025009T170141.v2.0', bands, { collection: 'HLSS30_2.0' });
    expect(read(hls).assets).toBe('red=B04,nir=B8A,fmask=Fmask');
  });

  it('of an unknown collection is mapped by its bands, or by flags', () => {
    const eo = (...names) => ({ 'eo:bands': names.map((name) => ({ common_name: name })) });
    const assets = {
      visual: { href: 'a.tif', ...eo('red', 'green', 'blue') },
      image: { href: 'b.tif', ...eo('blue', 'red', 'nir'), 'raster:bands': [{}, { scale: 0.5 }, {}] },
      udm: { href: 'c.tif' },
    };
    const item = made('x', assets);
    expect(read(item)).toMatchObject({ assets: 'red=image:2,nir=image:3', bands: [{ scale: 0.5 }, {}], tile: 'area' });
    expect(read(item, { assets: ['ndvi=image:4'], mask: 'udm:clear=1' }).assets).toBe('ndvi=image:4,cloud-mask=udm');
    expect(read(made('x', { data: { href: 'a.tif' } }), { bands: ['-', 'evi', 'scl'] }).assets).toBe(
      'evi=data:2,scl=data:3',
    );
    const masked = made('x', { ndvi: { href: 'a.tif' }, cloud_mask: { href: 'b.tif' } });
    expect(notesOnMappings([read(masked)])).toEqual([expect.stringContaining('--mask cloud_mask:clear=0')]);
    expect(() => read(item, { assets: ['ndvi=green'] })).toThrow(
      'has no asset "green". Its assets: visual, image, udm.',
    );
    expect(() => read(made('x', { data: { href: 'a.tif' } }))).toThrow('--assets ndvi=KEY');
  });

  it('is left out by --product and --tile, and replaced by a later production', () => {
    const modis = (id) => made(id, { NDVI: { href: 'a.tif' } }, { collection: 'modis-13Q1-061' });
    const [first, second] = ['2025030000000', '2025040000000'].map((stamp) =>
      modis(`MYD13Q1.A2025009.h09v07.061.${stamp}`),
    );
    expect(latestVersions([read(second), read(first)]).map(({ item }) => item.id)).toEqual([second.id]);
    expect([read(first, { product: 'MOD13Q1' }), read(first, { tile: 'h09v08' })]).toEqual([undefined, undefined]);
    expect(read(first, { tile: 'district' })).toMatchObject({ tile: 'district', part: 'h09v07', sensor: 'aqua' });
  });

  it('of a successor is fetched only while its tile has a use for it', () => {
    const viirs = (day, date) => {
      const item = made(`VJ113A1.A2025${day}.h09v07.002.2025100000000`, { NDVI: { href: 'a.tif' } });
      return read({ ...item, properties: { datetime: `${date}T00:00:00Z` } });
    };
    const dates = {
      '001': '2025-01-01',
      '009': '2025-01-09',
      '017': '2025-01-17',
      '033': '2025-02-02',
      '049': '2025-02-18',
    };
    const granules = Object.entries(dates).map(([day, date]) => viirs(day, date));
    const composite = (date, part) => ({ date, scenes: [{ date, part, stamp: '2025100000000' }] });
    const manifest = {
      ...{ product: 'mod13', index: 'ndvi', calendar: 'terra', succession: { overlap: { '2025-01-01': {} } } },
      composites: [composite('2025-01-01', ''), composite('2025-01-17', ''), composite('2025-02-02', 'successorvj1')],
    };
    expect(notHeld(granules, manifest, {}).map(({ date }) => date)).toEqual(['2025-01-17', '2025-02-18']);
  });
});
