import { json } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { findGranules } from '../../../src/ingest/catalog/find.js';
import { Links } from '../../../src/ingest/catalog/links.js';
import { resolveCatalog } from '../../../src/ingest/catalog/presets.js';
import { Roots } from '../../../src/ingest/remote/roots.js';
import { fromYearDay } from '../../../src/raster/calendar.js';
import { itemOf, listen, sendJson, startProvider } from './provider.js';

const item = (id, date, { bbox = [10, 10, 11, 11], collection = 'greenness', ...properties } = {}) =>
  itemOf({
    id,
    collection,
    bbox,
    properties: { datetime: `${date}T00:00:00Z`, ...properties },
    assets: { ndvi: { href: `files/${id}.tif` } },
  });

async function find(url, { bbox = [10, 10, 11, 11], roots = undefined, ...more } = {}) {
  const catalog = resolveCatalog(url);
  const query = { catalog, collections: ['greenness'], since: '2020-01-01', until: '2020-12-31', ...more };
  const { granules, faults } = await findGranules(query, { bbox }, { links: new Links(catalog, roots) });
  return { granules, faults, ids: granules.map((granule) => granule.item.id) };
}

describe('a search', () => {
  it("pages through a real server's years, on both sides of the antimeridian", async (context) => {
    const provider = await startProvider(context);
    const days = Array.from({ length: 260 }, (_, at) => fromYearDay(2020, 250 + at));
    const [west, east] = [
      [179, 0, 180, 1],
      [-180, 0, -179, 1],
    ];
    await provider.list([
      ...days.map((date) => item(`west-${date}`, date, { bbox: west })),
      item('east', days[0], { bbox: east }),
      item('greenwich', days[0], { bbox: [0, 0, 1, 1] }),
    ]);
    const { ids } = await find(provider.url, { bbox: [179.5, 0, -179.5, 1], until: '2021-12-31' });
    expect(ids.toSorted()).toEqual(['east', ...days.map((date) => `west-${date}`)]);
  });

  it('follows each kind of next link as it is given, and stops at one seen before', async () => {
    const requests = [];
    const nexts = [
      { method: 'POST', body: { token: 'a' }, headers: { 'x-page': '2' }, merge: true },
      { method: 'POST', body: { token: 'b' } },
      { href: 'search?cursor=c' },
      { href: 'search?cursor=c' },
    ];
    const origin = await listen(async (request, response) => {
      const { method, url, headers } = request;
      const at = requests.push([method, url, headers['x-page'], method === 'POST' ? await json(request) : undefined]);
      const links = [{ rel: 'next', href: 'search', ...nexts[at - 1] }];
      sendJson(response, 200, { features: [item(`page-${at}`, `2020-01-0${at}`)], links });
    });
    const { ids, granules } = await find(`${origin}/v1/`);
    const datetime = '2020-01-01T00:00:00Z/2020-12-31T23:59:59.999Z';
    const first = { collections: ['greenness'], bbox: [10, 10, 11, 11], datetime, limit: 100 };
    expect(requests).toEqual([
      ['POST', '/v1/search', undefined, first],
      ['POST', '/v1/search', '2', { ...first, token: 'a' }],
      ['POST', '/v1/search', undefined, { token: 'b' }],
      ['GET', '/v1/search?cursor=c', undefined, undefined],
    ]);
    expect([ids.length, granules[0].item.assets.ndvi.href]).toEqual([4, `${origin}/v1/files/page-1.tif`]);
  });

  it('tests what a server ignored, keeps the latest version, and reports Items that it cannot read', async () => {
    const features = [
      item('second', '2020-03-01', { updated: '2020-04-02T00:00:00Z' }),
      item('z-first', '2020-03-01', { updated: '2020-04-01T23:00:00-00:30' }),
      item('past-180', '2020-04-01', { bbox: [170, 10, 370.5, 11] }),
      item('too-early', '2019-12-31'),
      item('elsewhere', '2020-05-01', { bbox: [20, 10, 21, 11] }),
      item('other', '2020-06-01', { collection: 'other' }),
      item('unwanted', '2020-07-01'),
      { ...item('bare', '2020-08-01'), assets: {} },
      null,
    ];
    const origin = await listen((request, response) =>
      request.method === 'POST' ? response.writeHead(405).end() : sendJson(response, 200, { features }),
    );
    const { ids, faults } = await find(origin, { exclude: ['unwanted'] });
    expect(ids).toEqual(['second', 'past-180']);
    expect(faults).toEqual([
      expect.stringContaining('Item bare does not say'),
      expect.stringContaining('no STAC Item'),
    ]);
  });

  it('waits as long as a 429 says, and outlasts an error that is not JSON', async () => {
    const times = [];
    const origin = await listen((_, response) => {
      const tries = times.push(performance.now());
      if (tries === 1) sendJson(response, 429, { message: 'Rate limit is exceeded. Try again in 1 seconds.' });
      else if (tries === 2) response.writeHead(503).end('<Error><Code>ServerBusy</Code></Error>');
      else sendJson(response, 200, { features: [item('only', '2020-03-01')] });
    });
    expect((await find(origin)).ids).toEqual(['only']);
    expect(times[1] - times[0]).toBeGreaterThan(990);
  });

  it('says what is wrong with a site that is no API, and in the service follows no link off the roots', async () => {
    const site = await listen((_, response) => response.end('<html></html>'));
    await expect(find(`${site}/?key=hidden`)).rejects.toThrow(`${site}/search answered with no list of Items`);
    let calls = 0;
    const other = await listen((_, response) => (calls++, response.end()));
    const links = [{ rel: 'next', href: `${other}/search` }];
    const origin = await listen((_, response) =>
      sendJson(response, 200, { features: [item('a', '2020-03-01')], links }),
    );
    await expect(find(origin, { roots: new Roots([]) })).rejects.toThrow('lies outside the roots');
    expect(calls).toBe(0);
  });
});
