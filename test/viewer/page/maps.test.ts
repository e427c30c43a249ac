import { beforeEach, describe, expect, it } from 'vitest';
import { datesBetween } from '../../../src/raster/calendar.js';
import { CLOUD, ERROR_RAMP, NDVI_RAMP, shade } from '../../../src/raster/colours.js';
import { needProgram } from '../../support/environment.js';
import { coloursAt, mapOf, parameter, placesOf, settled, shows, useBrowser } from '../browser.js';
import { bandsByGdal, CLEARING, HAZY, publish, publishLarge, publishSmall, serve, sharedStore } from '../setting.js';

const publishHazy = (store) =>
  publish(store, 'unflagged', HAZY, datesBetween('terra', '2021-01-01', '2023-09-30'), '--from', '2023-07-28');
const store = sharedStore(publishSmall, publishLarge, publishHazy);
const open = useBrowser();
beforeEach((context) => needProgram(context, 'gdal_translate'));

const DATE = '2023-07-28';
const WHOLE = [24, 16, 3];
const pixelsIn = (x, y, width, height) =>
  Array.from({ length: width * height }, (_, at) => [x + (at % width), y + Math.floor(at / width)]);
const ALL = pixelsIn(0, 0, 48, 32);

const numbersIn = (page, name) => new URL(page.url()).searchParams.get(name).split(',').map(Number);

async function openAt(query) {
  const page = await open(`${(await serve(store)).address}/?${query}`);
  await settled(page);
  return page;
}

/** The colour that a map's legend gives to a label. */
async function keyed(page, side, label) {
  const swatch = page
    .locator('.legend')
    .nth(side === 'left' ? 0 : 1)
    .getByText(label, { exact: true })
    .locator('i');
  return (await swatch.getAttribute('style')).match(/\d+/g).map(Number);
}

/** `expected` gives each pixel's colour, or nothing to skip it. The page rounds a ramp to 256 shades. */
async function expectDrawn(page, side, at, pixels, expected) {
  const drawn = await coloursAt(mapOf(page, side), await placesOf(page, at, pixels));
  const judged = pixels
    .map((pixel, cell) => ({ pixel, drawn: drawn[cell], wanted: expected(cell, pixel) }))
    .filter(({ wanted }) => wanted);
  expect(judged.length).toBeGreaterThan(20);
  expect(
    judged.filter(({ drawn, wanted }) => wanted.some((value, at) => Math.abs(value - drawn[at]) > 2)).slice(0, 3),
  ).toEqual([]);
}

describe('the maps', () => {
  it('draw the published pixels of every layer, in the colours of their legends', async () => {
    const page = await openAt(`tile=small&date=${DATE}&at=${WHOLE}&outlines=false`);
    const { filled, smoothed, flag, uncertainty, anomaly, alert } = await bandsByGdal(store, 'small', DATE);
    const index = (band) => (cell) => band[cell] !== -32768 && shade(NDVI_RAMP, band[cell] / 1e4);
    const choose = async (layer) => (await page.getByRole('radio', { name: layer }).check(), settled(page));
    const right = (expected) => expectDrawn(page, 'right', WHOLE, ALL, expected);

    await expectDrawn(page, 'left', WHOLE, ALL, (cell) => flag[cell] <= 1 && index(filled)(cell));
    await expectDrawn(page, 'left', WHOLE, ALL, (cell) => flag[cell] === 3 && CLOUD);
    await right(index(filled));
    await choose('Smoothed');
    await right(index(smoothed));
    await choose('Uncertainty');
    await right((cell) => uncertainty[cell] > 0 && shade(ERROR_RAMP, uncertainty[cell] / 1000));
    await choose('Flag');
    const flags = { 0: await keyed(page, 'right', 'Good'), 3: await keyed(page, 'right', 'Filled cloud') };
    await right((cell) => flags[flag[cell]]);
    await choose('Anomaly');
    const ramp = (await page.locator('.ramp').last().getAttribute('style'))
      .match(/\d+, \d+, \d+/g)
      .map((rgb) => rgb.split(',').map(Number));
    await right((cell) => anomaly[cell] !== -32768 && shade(ramp, 0.5 + anomaly[cell] / 1000));
    await choose('Alert');
    const [loss, none] = [await keyed(page, 'right', 'Confirmed loss'), await keyed(page, 'right', 'None')];
    await right((cell) => alert[cell] === 2 && loss);
    await right((cell) => alert[cell] === 0 && none);

    await choose('Smoothed');
    await page.getByLabel('As first published').check();
    await settled(page);
    const first = await bandsByGdal(store, 'small', DATE, 'first');
    await right((cell) => Math.abs(first.smoothed[cell] - smoothed[cell]) > 100 && index(first.smoothed)(cell));
  });

  it('mark what was taken for cloud, and show the kept observation on a layer and in the chart', async () => {
    const { flag, filled, screened } = await bandsByGdal(store, 'unflagged', DATE);
    const page = await openAt(`tile=unflagged&date=${DATE}&at=${WHOLE}&outlines=false&layer=screened`);
    const taken = await keyed(page, 'left', 'Taken for cloud');
    await expectDrawn(page, 'left', WHOLE, ALL, (cell) => flag[cell] === 7 && taken);
    await expectDrawn(page, 'right', WHOLE, ALL, (cell) => flag[cell] === 7 && shade(NDVI_RAMP, screened[cell] / 1e4));
    await page.getByRole('radio', { name: 'Flag' }).check();
    await settled(page);
    const replaced = await keyed(page, 'right', 'Filled, taken for cloud');
    await expectDrawn(page, 'right', WHOLE, ALL, (cell) => flag[cell] === 7 && replaced);

    const cell = flag.indexOf(7);
    await page.goto(`${page.url()}&pixel=${ALL[cell]}`);
    const [value, kept] = [filled, screened].map((band) => (band[cell] / 1e4).toFixed(4));
    await shows(page, '#values').toMatch(new RegExp(`taken for cloud ${value} ± .* · observed ${kept} ·`));
    await shows(page, '#chart-key').toContain('Taken for cloud');
    await settled(page);
    const canvas = page.locator('#chart canvas');
    const [whole, plot] = [await canvas.boundingBox(), await page.locator('.u-over').boundingBox()];
    // It is the first of five dates.
    const point = [
      plot.x - whole.x + (plot.width * 4) / 72,
      plot.y - whole.y + plot.height * (1 - screened[cell] / 1e4),
    ];
    expect(await coloursAt(canvas, [point])).toEqual([[0xc8, 0x32, 0x7f]]);
  });

  it('show a large tile from an overview, and at full size where four chunks meet', async () => {
    const page = await open(`${(await serve(store)).address}/?tile=small`, { viewport: { width: 1000, height: 800 } });
    const levels = new Set();
    await page.getByLabel('Tile', { exact: true }).selectOption('large');
    await parameter(page, 'tile').toBe('large');
    await shows(page, '#about').toContain('1101 × 555 pixels of 232 m');
    page.on('request', (request) => levels.add(new URL(request.url()).searchParams.get('level')));
    await page.reload();
    await settled(page);
    expect([...levels].filter(Boolean).sort()).toEqual(['1', '3']);

    const at = [1024, 512, 3];
    await page.goto(`${page.url()}&at=${at}`);
    await settled(page);
    const { filled } = await bandsByGdal(store, 'large', '2023-01-01');
    const expected = (_, [x, y]) => filled[y * 1101 + x] !== -32768 && shade(NDVI_RAMP, filled[y * 1101 + x] / 1e4);
    await expectDrawn(page, 'right', at, pixelsIn(1004, 497, 40, 30), expected);
  });

  it('move as one, and open as they were left from the address', async () => {
    const page = await openAt(`tile=small&date=${DATE}&at=${WHOLE}&outlines=false`);
    await page.getByLabel('Layer map').press('ArrowRight');
    await parameter(page, 'at').toMatch(/^34,.*,3$/);
    await page.getByRole('button', { name: 'Zoom in' }).first().click();
    await parameter(page, 'at').toMatch(/^34,.*,4$/);
    const at = numbersIn(page, 'at');
    const { filled, flag } = await bandsByGdal(store, 'small', DATE);
    const expected = (_, [x, y]) => flag[y * 48 + x] <= 1 && shade(NDVI_RAMP, filled[y * 48 + x] / 1e4);
    for (const shown of [page, await open(page.url())]) {
      await settled(shown);
      for (const side of ['left', 'right']) await expectDrawn(shown, side, at, pixelsIn(24, 9, 20, 14), expected);
    }
    await page.getByLabel('Show the whole tile').first().click();
    await parameter(page, 'at').toBeNull();
  });

  it('step through the dates by key, and play', async () => {
    const page = await openAt('tile=small');
    await shows(page, '#date').toBe('2023-09-30');
    await page.keyboard.press(',');
    await shows(page, 'figcaption').toContain('2023-09-14');
    await page.getByRole('slider').press('Home');
    await parameter(page, 'date').toBe('2023-04-07');
    await page.keyboard.press(' ');
    await page
      .locator('figcaption', { hasText: /2023-0[5-9]/ })
      .first()
      .waitFor();
    await page.getByLabel('Play').click();
    expect(await page.getByLabel('Play').getAttribute('aria-pressed')).toBe('false');
  });

  it("plot a clicked pixel's published values, in a chart that picks a date and zooms", async () => {
    const page = await openAt(`tile=small&at=${WHOLE}`);
    const [[x, y]] = await placesOf(page, WHOLE, [[29, 13]]);
    await page.getByLabel('Observed map').click({ position: { x, y } });
    await shows(page, '#where').toMatch(/^lon -5\d\.\d{5}, lat -1\d\.\d{5} · column 29, row 13$/);
    await settled(page);

    const dates = (await store.list('small/')).flatMap((key) => /([\d-]+)\/item\.json/.exec(key)?.[1] ?? []);
    const canvas = page.locator('#chart canvas');
    const [whole, plot] = [await canvas.boundingBox(), await page.locator('.u-over').boundingBox()];
    const seen = new Set();
    for (const [at, date] of dates.entries()) {
      const bands = await bandsByGdal(store, 'small', date);
      const [value, spread, flag] = ['filled', 'uncertainty', 'flag'].map((band) => bands[band][13 * 48 + 29]);
      // The time axis has four days of margin at each end, and the other runs from 0 to 1.
      const across = plot.x + (plot.width * (4 + 16 * at)) / (8 + 16 * (dates.length - 1));
      const point = (raw) => [across - whole.x, plot.y - whole.y + plot.height * (1 - raw / 1e4)];
      const [colour] = await coloursAt(canvas, [point(value)]);
      if (flag === 0) expect(colour, date).toEqual([0x17, 0x21, 0x1b]);
      if (flag === 3) expect(colour[1] - colour[0], date).toBeGreaterThan(50);
      seen.add(flag);
      await page.mouse.move(across, plot.y + 20);
      const interval = spread ? ` ± ${(1.645 * (spread / 1e4)).toFixed(4)}` : '';
      await shows(page, '#values').toMatch(
        new RegExp(`^${date} · [A-Za-z ]+ ${(value / 1e4).toFixed(4)}${interval} ·`),
      );
    }
    expect([...seen]).toEqual(expect.arrayContaining([0, 3]));
    await page.mouse.click(plot.x + 20, plot.y + 20);
    await shows(page, '#date').toBe(dates[0]);

    await page.mouse.move(plot.x + plot.width / 2, plot.y + 20);
    await page.mouse.down();
    await page.mouse.move(plot.x + plot.width - 2, plot.y + 20, { steps: 3 });
    await page.mouse.up();
    await page.mouse.move(plot.x + 20, plot.y + 20);
    await shows(page, '#values').toMatch(/^2023-0[67]/);
    await shows(page, '#date').toBe(dates[0]);
    await page.getByLabel('Close the pixel history').click();
    await shows(page, '#hint').toContain('Click a pixel');
  });

  it('jump to an alert from the list and from a link, and fit a phone', async () => {
    const { features } = JSON.parse((await store.get('small/alerts.geojson')).bytes);
    const { id, confirmedOn } = features.find(({ properties }) => properties.status === 'confirmed').properties;
    const { address } = await serve(store);
    const phone = await open(`${address}/?tile=small`, { viewport: { width: 360, height: 700 } });
    await phone.locator('#alert-list button').first().click();
    for (const page of [phone, await open(`${address}/?tile=small&alert=${id}`)]) {
      await shows(page, '#values').toMatch(new RegExp(`^${confirmedOn} .* confirmed loss$`));
      await parameter(page, 'at').not.toBeNull();
      for (const [x, y] of [numbersIn(page, 'pixel'), numbersIn(page, 'at')]) {
        expect(Math.hypot(x - CLEARING.x, y - CLEARING.y)).toBeLessThan(CLEARING.radius / 2);
      }
      expect(await page.locator('[aria-current=true]').getAttribute('value')).toBe(id);
    }
    expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});
