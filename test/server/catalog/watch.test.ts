import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { datesBetween } from '../../../src/raster/calendar.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { readManifest } from '../../../src/sinks/published.js';
import { COLLECTION, LANDSCAPE_BOX, SECRET, sendJson, startProvider } from '../../ingest/catalog/provider.js';
import { spawnService, startService } from '../../support/service.js';
import { emptyStore, readBand, TILE } from '../../support/tiles.js';

const DATES = datesBetween('terra', '2023-01-01', '2023-08-13');
const LANDSCAPE = new Landscape({ width: 24, height: 16 });
const PLACE = ['--bbox', LANDSCAPE_BOX.join()];
const LATER = '2025001000000';

describe('a watched catalogue', () => {
  it('publishes a new, a late and a reprocessed Item once each, across a kill, 429s and an expired token', async (context) => {
    const provider = await startProvider(context, { signed: true });
    const { items } = await provider.simulate(LANDSCAPE, DATES);
    const other = new Landscape({ width: 24, height: 16, seed: 7 });
    const again = await provider.simulate(other, [DATES[10]], { stamp: LATER });
    const [late, newest, reprocessed] = [items[9], items.at(-1), again.items[0]];
    const history = items.filter((item) => item !== late && item !== newest);
    await provider.list(history);
    let requests = 0;
    let hangsOn = 'nothing';
    let isHanging = false;
    provider.rule = (request, response) => {
      if (++requests % 7 === 0) return sendJson(response, 429, { message: 'Rate limit is exceeded.' });
      return (isHanging ||= request.url.includes(hangsOn)) && request.url.includes(hangsOn);
    };
    const store = emptyStore();
    const settings = {
      store: store.location,
      method: 'linear',
      screen: 'off',
      'catalog.pollSeconds': 0.5,
      logLevel: 'debug',
    };
    const start = () => startService(settings, { args: [...provider.flags(COLLECTION, '2023-01-01'), ...PLACE] });
    const updates = (service) => service.logs('updated').map(({ date }) => date);

    const first = await start();
    await first.until('the backfill', () => updates(first).length === 1);
    expect(first.logs('updated')).toMatchObject([{ revisions: DATES.length - 1 }]);
    provider.expireTokens();
    await provider.list([...history, newest]);
    await first.until('the new Item', () => updates(first).length === 2);
    hangsOn = late.id;
    await provider.list([...items, reprocessed]);
    await first.until('the late Item to be under way', () => isHanging);
    await first.kill();

    hangsOn = 'nothing';
    const second = await start();
    await second.until('the late and the reprocessed Item', () => updates(second).length === 2);
    const searched = second.logs('searched').length;
    await second.until('more searches', () => second.logs('searched').length >= searched + 7);
    expect([...updates(first).slice(1), ...updates(second)]).toEqual([DATES.at(-1), DATES[9], DATES[10]]);
    const { generation, composites } = await readManifest(store, TILE);
    expect([generation, composites.every(({ scenes }) => scenes.length === 1)]).toEqual([4, true]);
    expect(composites[10].scenes[0].stamp).toBe(LATER);
    const { ndvi, reliability } = other.observe(DATES[10], { x: 0, y: 0, width: 24, height: 16 });
    const clear = (values) => [...values].filter((_, cell) => reliability[cell] === 0);
    expect(clear(ndvi).length).toBeGreaterThan(20);
    expect(clear(await readBand(store, DATES[10], 'filled'))).toEqual(clear(ndvi));

    const reads = provider.reads.map(({ name, offset }) => `${name} ${offset}`);
    expect([reads.length, new Set(reads).size]).toEqual([4 * (DATES.length + 1), 4 * (DATES.length + 1)]);
    expect([provider.refusals > 0, provider.tokens]).toEqual([true, 3]);
    expect([...first.logs('rejected'), ...second.logs('rejected')]).toEqual([]);
    const stored = (await store.list('')).map((key) => readFileSync(join(store.location, key), 'latin1'));
    expect([first.output.stderr, second.output.stderr, ...stored].join()).not.toContain(SECRET);
    expect(await second.metrics()).toMatchObject({
      [`verdure_catalog_newest_item_timestamp_seconds{collection="${COLLECTION}"}`]: Date.parse(DATES.at(-1)) / 1000,
      [`verdure_catalog_pending_items{collection="${COLLECTION}"}`]: 0,
    });
  });

  it('finds an Item from before its trailing window, and tries a missing file again', async (context) => {
    const provider = await startProvider(context);
    const { items } = await provider.simulate(LANDSCAPE, DATES.slice(0, 4));
    await provider.list(items.slice(1));
    provider.rule = (request, response) => request.url.includes(items[3].id) && response.writeHead(404).end();
    const store = emptyStore();
    const timing = { 'catalog.pollSeconds': 0.2, 'catalog.lookbackDays': 1, 'catalog.fullSearchHours': 0.0003 };
    const service = await startService(
      { store: store.location, method: 'linear', roots: provider.origin, logLevel: 'debug', ...timing },
      { args: [...provider.flags(COLLECTION, '2023-01-01'), '--until', '2023-12-31', ...PLACE] },
    );
    await service.until('the missing file, twice', () => service.logs('rejected').length > 0);
    expect(service.logs('set aside')).toMatchObject([{ item: items[3].id }]);
    provider.rule = undefined;
    await provider.list(items);
    await service.until('both Items', () => service.logs('updated').length === 3);
    expect((await readManifest(store, TILE)).composites.map(({ scenes }) => scenes.length)).toEqual([1, 1, 1, 1]);
    expect(new Set(service.logs('searched').map(({ since }) => since))).toEqual(new Set(['2023-01-01', '2023-02-17']));
  });

  it('must exist, and have its files under the roots', async (context) => {
    const provider = await startProvider(context);
    await provider.list((await provider.simulate(LANDSCAPE, DATES.slice(0, 1))).items);
    const start = (settings, collection) =>
      spawnService(
        { store: emptyStore().location, ...settings },
        { args: [...provider.flags(collection, '2023-01-01'), ...PLACE] },
      );
    expect(await start({}).ended).toMatchObject({ status: 2, stderr: expect.stringContaining('Give --roots') });
    const roots = `${provider.origin}/elsewhere`;
    expect(await start({ roots }, 'typo').ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no collection'),
    });
    const service = start({ roots });
    await service.until('the refusal', () => service.logs('rejected').length > 0);
    expect([service.logs('rejected')[0].reason, provider.reads]).toEqual([
      expect.stringContaining('outside the roots'),
      [],
    ]);
  });
});
