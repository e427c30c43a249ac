import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { geometryOf } from '../../../src/monitoring/geometry.js';
import { toGeoJson } from '../../../src/monitoring/alert.js';
import { datesBetween } from '../../../src/raster/calendar.js';
import { loadProjection } from '../../../src/raster/projection.js';
import { Landscape } from '../../../src/simulation/landscape.js';
import { encodeJson } from '../../../src/store/json.js';
import { CLASSES } from '../../../src/viewer/page/layers.js';
import { ZoneReader } from '../../../src/zones/reader.js';
import { verdure } from '../../support/cli.js';
import { copyOf } from '../../support/tiles.js';
import { coloursAt, mapOf, parameter, placesOf, settled, shows, useBrowser } from '../browser.js';
import { publishArchive, serve, sharedStore } from '../setting.js';

const MARKUP = '<img src=x class=planted>, "Ñandú"</title>';
const LONG = 'Wide Words '.repeat(45).trim();
const DATES = datesBetween('terra', '2018-01-01', '2023-12-31');
const NEWEST = DATES.at(-1);
const land = new Landscape({ width: 24, height: 16, seed: 7, drought: { x: 0, y: 4, radius: 11, date: '2023-05-01' } });
const projection = await loadProjection(land.grid);
// prettier-ignore
const rectangle = (x, y, width, height) => geometryOf([[[[x, y], [x + width, y], [x + width, y + height], [x, y + height]]]], projection.toLonLat, 24);
const PLACES = [
  [MARKUP, rectangle(0, 0, 10, 8)],
  ['Lake', rectangle(10, 0, 14, 8)],
  ['Lake', rectangle(0, 8, 10, 8)],
  [LONG, rectangle(10, 8, 20, 8)],
  ['', rectangle(100, 0, 5, 5)],
];
const alertAt = (x, y, width) => ({
  ...{ id: `small-loss-20230101-${x}-${y}`, kind: 'loss', status: 'provisional', onset: '2023-01-01' },
  ...{ pixels: width, hectares: 5 * width, magnitude: -0.2, confidence: 0.5, geometry: rectangle(x, y, width, 1) },
});

const store = sharedStore(async (store) => {
  await publishArchive(store, 'small', land, DATES, '--method', 'linear');
  const file = join(store.location, 'zones.geojson');
  const features = PLACES.map(([name, geometry]) => ({ type: 'Feature', properties: { name }, geometry }));
  writeFileSync(file, JSON.stringify({ type: 'FeatureCollection', features }));
  await verdure('zones', store.location, '--zones', file, '--save', '--workers', 1);
  const alerts = [alertAt(8, 1, 4), ...[9, 10, 11, 12, 13, 14].map((row) => alertAt(20, row, 1))];
  await store.put('small/alerts.geojson', encodeJson(toGeoJson(alerts)));
});
const open = useBrowser();
const zonesIn = async () => (await new ZoneReader(store).overview()).zones;
const cellsOf = (rows) => rows.evaluateAll((all) => all.map(({ cells }) => [...cells].map((cell) => cell.textContent)));
const sheetsIn = (pdf) => pdf.toString('latin1').match(/\/Type \/Page\b/g).length;

describe('zones in the page', () => {
  it('are coloured and ranked by class on each date, and a click shows the outlook with its skill', async () => {
    const [zones, at] = [await zonesIn(), [12, 8, 4]];
    const page = await open(`${(await serve(store)).address}/?at=${at}&outlines=false`);
    const map = mapOf(page, 'right');
    const places = async () => placesOf(page, at, [[1, 1], [22, 1], [1, 14], [22, 14]]); // prettier-ignore
    const classes = new Set();
    for (const date of [NEWEST, DATES[0]]) {
      await shows(page, '#date').toBe(date);
      await settled(page);
      const rows = await new ZoneReader(store).rowsOn(date);
      const shown = zones.slice(0, 4).map(({ id, label }) => ({ label, ...rows[id] }));
      expect(await coloursAt(map, await places())).toEqual(shown.map((row) => CLASSES[row.class].colour));
      const worstFirst = shown
        .toSorted((a, b) => a.vci3m - b.vci3m)
        .map((row) => [row.label, CLASSES[row.class].label]);
      const listed = await cellsOf(page.locator('#zone-scroll tbody tr'));
      expect(listed.map((cells) => cells.slice(0, 2))).toEqual([...worstFirst, ['Zone 5', 'No class']]);
      shown.forEach((row) => classes.add(row.class));
      await page.getByRole('slider').press(date === NEWEST ? 'Home' : 'End');
    }
    expect(classes.size).toBeGreaterThan(2);

    const clickCorner = async (label) => {
      const [[x, y]] = await places();
      await page.getByLabel(label).click({ position: { x, y } });
    };
    await clickCorner('Layer map');
    await shows(page, '#zone-name').toBe(MARKUP);
    await parameter(page, 'zone').toBe(zones[0].id);
    await shows(page, '#zone-class').toMatch(/^(Extreme|Severe)\s+2023-12-19$/);
    await shows(page, '.chart h3').toBe('NDVI this season and 5 earlier years');
    const { steps } = (await new ZoneReader(store).series(zones[0].id)).outlook;
    const outlook = await cellsOf(page.locator('.outlook tbody tr'));
    steps.forEach(({ vci3m, skill }, step) => {
      const figures = [0, 3, 4].map((row) => Number(outlook[row][step + 1]));
      expect(figures).toEqual([vci3m, skill.rmse, skill.persistenceRmse].map((value) => expect.closeTo(value, 0.69)));
    });
    expect([steps.length, await page.locator('.planted').count()]).toEqual([3, 0]);

    await page.getByLabel('Find a zone').fill('nandu');
    await shows(page, '#zone-scroll tbody').toMatch(/^<img[^\n]*\s+(Extreme|Severe)\s+[\d.]+$/);
    await settled(page);
    await clickCorner('Observed map');
    await shows(page, '#where').toContain('column 1, row 1');
    expect(await page.isVisible('#zone')).toBe(false);
  });

  it('name and filter alerts, which can be reviewed on a phone behind a token', async () => {
    const [token, own] = ['a-token-for-this-test', copyOf(store)];
    const { address } = await serve(own, { token });
    const page = await open(address.replace('//', `//anyone:${token}@`), { viewport: { width: 360, height: 700 } });
    const press = (name) => page.getByRole('button', { name, exact: true }).click();
    await shows(page, '.places').toBe(`In ${MARKUP} · Lake`);
    await press(LONG);
    await press('List 6 alerts');
    await shows(page, '#alert-count').toBe('6 of 7');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.getByLabel('In zone').selectOption({ label: 'Any zone' });
    await page.getByLabel('Minimum hectares').pressSequentially('5.5');
    await shows(page, '#alert-count').toBe('1 of 7');

    await page.locator('#alert-list button').first().click();
    await page.getByLabel('Note', { exact: true }).pressSequentially('a, b. ');
    await page.keyboard.insertText(MARKUP);
    await press('Dismiss');
    await shows(page, '.verdict').toContain(`: a, b. ${MARKUP}`);
    await page.getByLabel('Review', { exact: true }).selectOption('dismissed');
    await parameter(page, 'review').toBe('dismissed');
    await page.reload();
    await shows(page, '.verdict').toMatch(/^Dismissed \d{4}-\d\d-\d\d: a, b/);
    expect(await page.locator('.planted').count()).toBe(0);
    await press('Undo');
    await shows(page, '#no-alerts').toBe('No alert passes these filters.');
  });

  it('have a bulletin that prints as one sheet, and saves as a page that needs no server', async () => {
    const zones = await zonesIn();
    const page = await open(`${(await serve(store)).address}/?zone=${zones[3].id}&bulletin=true`);
    await shows(page, '.open-alerts').toContain('And 1 more alert');
    await shows(page, '.sheet .caveats').toBe('The figures cover 70 % of the zone.');
    for (const format of ['A4', 'Letter']) expect(sheetsIn(await page.pdf({ format }))).toBe(1);

    await page.getByRole('button', { name: 'Close', exact: true }).click();
    await page.getByRole('button', { name: MARKUP, exact: true }).click();
    await page.getByRole('button', { name: 'Bulletin' }).click();
    await shows(page, '.summary').toMatch(/^Vegetation is in (extreme|severe) drought/);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save as a file').click()]);
    expect(download.suggestedFilename()).toBe(`${zones[0].id}-${NEWEST}.html`);
    const [text, saved] = [await page.innerText('.sheet'), readFileSync(await download.path(), 'utf8')];
    await page.goto('about:blank');
    await page.setContent(saved);
    expect([await page.title(), await page.innerText('.sheet')]).toEqual([`${MARKUP} · ${NEWEST}`, text]);
    expect(await page.locator('.planted, script, link, [src]').count()).toBe(0);
  });
});

describe("the zones' routes", () => {
  it('give an earlier date its own outlook, and refuse what they do not have', async () => {
    const [{ get }, [{ id }]] = [await serve(store), await zonesIn()];
    const { rows, outlook } = await (await get(`/api/zone?tile=small&zone=${id}&date=2023-06-15`)).json();
    expect([rows.at(-1).date, outlook.from, outlook.steps[0].date]).toEqual(['2023-06-10', '2023-06-10', '2023-06-26']);
    const paths = [`zone?zone=absent&date=${NEWEST}`, `bulletin?zone=${id}&date=today`, 'zones?'];
    const responses = await Promise.all(paths.map((path) => get(`/api/${path}&tile=small`)));
    expect(responses.map(({ status }) => status)).toEqual([404, 400, 400]);
  });

  it('report damaged figures, which hide neither the tile nor its alerts', async () => {
    const own = copyOf(store);
    await own.put('.state/zones/summary.json', Buffer.from('{'));
    const { get } = await serve(own);
    const responses = await Promise.all(
      ['tile', 'alerts', 'zone-shapes'].map((name) => get(`/api/${name}?tile=small`)),
    );
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 500]);
    expect(await responses[2].text()).toContain('summary.json');
  });
});
