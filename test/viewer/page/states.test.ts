import { cpSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toGeoJson } from '../../../src/monitoring/alert.js';
import { NO_CRS } from '../../../src/raster/crs.js';
import { encodeJson } from '../../../src/store/json.js';
import { emptyStore } from '../../support/tiles.js';
import { mapOf, parameter, PATIENCE, settled, shows, useBrowser } from '../browser.js';
import { publish, serve, sharedStore, SMALL } from '../setting.js';

const DATES = ['2023-01-01', '2023-01-17'];
const shared = sharedStore((store) => publish(store, 'small', SMALL, DATES));
const open = useBrowser();

function copyInto(store) {
  cpSync(shared.location, store.location, { recursive: true });
  return store;
}

const alertOf = (at, more = {}) => ({
  ...{ id: `small-loss-20230101-${at % 48}-${at % 32}-${at}`, kind: at % 2 ? 'loss' : 'gain', status: 'provisional' },
  ...{ onset: DATES[0], confirmedOn: null, closedOn: null, pixels: at, hectares: at, magnitude: -0.2, confidence: 0.5 },
  ...{ geometry: null, ...more },
});

describe('the page', () => {
  it('waits for a first tile, and then follows new dates', async () => {
    const store = emptyStore();
    const page = await open((await serve(store)).address);
    await shows(page, '#empty').toContain('No tiles yet');
    copyInto(store);
    await shows(page, '#date').toBe(DATES[1]);
    await shows(page, '#no-alerts').toContain('No alerts in this tile');
    await publish(store, 'small', SMALL, ['2023-02-02']);
    await shows(page, '#news').toContain('1 new date published');
    await shows(page, 'figcaption').toContain('2023-02-02');
  });

  it('says when the server has gone, and catches up when it is back', async () => {
    const server = await serve(shared);
    const page = await open(server.address);
    await settled(page);
    await server.close();
    await page.getByLabel('Previous date').click();
    await shows(page, '#problems').toContain('The server does not answer');
    await shows(page, 'figcaption').toContain(DATES[1]);
    await serve(shared, { port: Number(new URL(server.address).port) });
    await shows(page, 'figcaption').toContain(DATES[0]);
    await shows(page, '#problems').toBe('');
  });

  it('names a damaged file, and shows the rest', async () => {
    const store = copyInto(emptyStore());
    await store.put('small/alerts.geojson', Buffer.from('{"type"'));
    const page = await open((await serve(store)).address);
    await shows(page, '#problems').toContain('alerts.geojson is not valid JSON');
    await shows(page, 'figcaption').toContain(DATES[1]);
  });

  it("names each alert's scope where it has one, and filters by it", async () => {
    const store = copyInto(emptyStore());
    const alerts = [
      alertOf(7, { scope: 'local' }),
      alertOf(5, { scope: 'regional' }),
      alertOf(3, { scope: null }),
      alertOf(1),
    ];
    await store.put('small/alerts.geojson', encodeJson(toGeoJson(alerts)));
    const page = await open((await serve(store)).address);
    const titles = () => page.locator('#alert-list strong').allInnerTexts();
    await shows(page, '#alert-count').toBe('4');
    expect(await titles()).toEqual(['Local loss of 7 ha', 'Regional loss of 5 ha', 'Loss of 3 ha', 'Loss of 1 ha']);
    await page.getByLabel('Scope').selectOption('regional');
    await parameter(page, 'scope').toBe('regional');
    expect(await titles()).toEqual(['Regional loss of 5 ha']);
  });

  it('opens a store of the first format, whose images have no screened band', async () => {
    const store = emptyStore();
    cpSync(new URL('../../fixtures/store-format-1/store', import.meta.url), store.location, { recursive: true });
    const page = await open(`${(await serve(store)).address}/?tile=swtsa&layer=screened&pixel=1,1`);
    await shows(page, '#values').toMatch(/^2022-07-12 · .* smoothed 0\.\d{4}/);
    await settled(page);
    expect(await page.locator('.reading').last().innerText()).toMatch(/^(Observed|Gap)$/);
    expect(await page.locator('#chart-key').innerText()).not.toContain('cloud');
    await shows(page, '#problems').toBe('');
  });

  it('lists twenty thousand alerts a page at a time, confirmed first, and filters them', async () => {
    const store = copyInto(emptyStore());
    const alerts = Array.from({ length: 20_000 }, (_, at) => alertOf(at + 1));
    Object.assign(alerts[40], { status: 'confirmed', confirmedOn: DATES[1] });
    await store.put('small/alerts.geojson', encodeJson(toGeoJson(alerts)));
    const page = await open((await serve(store)).address);
    const titles = page.locator('#alert-list strong');
    await shows(page, '#alert-count').toBe('20,000');
    expect((await titles.allInnerTexts()).slice(0, 2)).toEqual(['Loss of 41 ha', 'Gain of 20,000 ha']);
    expect(await titles.count()).toBe(100);
    await shows(page, '.note').toBe('Zoom in for 19,800 more alerts');
    await page.locator('#alert-scroll').evaluate((list) => list.scrollTo(0, list.scrollHeight));
    await expect.poll(() => titles.count(), PATIENCE).toBe(200);
    await page.getByLabel('Kind').selectOption('gain');
    await shows(page, '#alert-count').toBe('10,000 of 20,000');
    await page.getByLabel('Status', { exact: true }).selectOption('confirmed');
    await shows(page, '#no-alerts').toBe('No alert passes these filters.');
    await parameter(page, 'status').toBe('confirmed');
  });

  it('keeps text from the store and from the address as text', async () => {
    const markup = '<img src=x class=planted>';
    const store = copyInto(emptyStore());
    await store.put(
      'small/alerts.geojson',
      encodeJson(toGeoJson([alertOf(1, { id: markup, kind: markup, onset: markup })])),
    );
    const { address } = await serve(store);
    const [listing, missing] = [await open(address), await open(`${address}/?tile=${encodeURIComponent(markup)}`)];
    await shows(listing, '#alert-list').toContain(`From ${markup}`);
    await shows(missing, '#empty').toContain(`has no tile “${markup}”`);
    for (const page of [listing, missing]) expect(await page.locator('.planted').count()).toBe(0);
  });

  it('goes to a longitude and latitude, and says when the tile does not cover them', async () => {
    const { address, get } = await serve(shared);
    const { lonLat } = await (await get('/api/series?tile=small&column=5&row=9')).json();
    const page = await open(address);
    const goTo = async (text) => (await page.fill('#lon-lat', text), page.keyboard.press('Enter'));
    await goTo(lonLat.join(', '));
    await shows(page, '#where').toContain('column 5, row 9');
    await goTo('10 20');
    await shows(page, '#news').toBe('Tile small does not cover longitude 10, latitude 20.');
  });

  it('keeps north up when the first row is the southernmost', async () => {
    const store = emptyStore();
    const grid = { ...SMALL.grid, step: SMALL.grid.step.map(Math.abs) };
    await publish(store, 'flipped', { grid, observe: (date, rows) => SMALL.observe(date, rows) }, DATES);
    const page = await open(`${(await serve(store)).address}/?pixel=0,0&at=24,16,3`);
    const latitudeAt = async (y) => {
      await settled(page);
      await mapOf(page, 'left').click({ position: { x: 250, y }, force: true });
      await settled(page);
      return Number(/lat (\S+)/.exec(await page.innerText('#where'))[1]);
    };
    expect(await latitudeAt(120)).toBeGreaterThan(await latitudeAt(200));
  });

  it('shows a tile that has no coordinate system, behind a token', async () => {
    const store = emptyStore();
    const plain = { grid: { ...SMALL.grid, crs: NO_CRS }, observe: (date, rows) => SMALL.observe(date, rows) };
    await publish(store, 'plain', plain, DATES);
    const token = 'a-token-for-this-test';
    const { address, get } = await serve(store, { token });
    expect([(await get('/')).status, (await get('/api/store')).status]).toEqual([401, 401]);
    const page = await open(address.replace('//', `//anyone:${token}@`));
    await page.getByLabel('Layer map').press('Enter');
    await shows(page, '#where').toMatch(/^column 2[34], row 1[56]$/);
    await shows(page, '#about').toContain('48 × 32 pixels · no coordinate system');
    await parameter(page, 'pixel').not.toBeNull();
    expect(await page.locator('#place:visible, .leaflet-control-scale').count()).toBe(0);
  });
});
