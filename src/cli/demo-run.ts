import { join } from 'node:path';
import { VerdureError } from '../errors.js';
import { asArchive, asStream } from '../ingest/requests.js';
import { datesBetween, type IsoDate } from '../raster/calendar.js';
import { Flag, isGap, isObserved, NODATA, SCALE } from '../raster/cube.js';
import { Landscape } from '../simulation/landscape.js';
import { drawPanels } from '../simulation/picture.js';
import { writeSimulatedScene } from '../simulation/scenes.js';
import { passesFilter } from '../sinks/alert-filter.js';
import { readDescribedAlerts } from '../sinks/described-alerts.js';
import { writeOutput } from '../sinks/export.js';
import { readManifest, withImage } from '../sinks/published.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { causeOf, isSystemError } from '../util/files.js';
import { ZoneReader } from '../zones/reader.js';
import { DRYING, RESERVE, saveDemoZones, zoneLines } from './demo-zones.js';
import { withInputs } from './inputs.js';
import type { RunOptions } from './run-options.js';
import { runRequests } from './run.js';
import { plural, say } from './terminal.js';

const TILE = 'simulated';
const AREA = { x: 0, y: 0, width: 128, height: 96 };
const LIVE_FROM = '2024-01-01';
const DATES = datesBetween('terra', '2019-01-01', '2024-12-31');
const CLEARING = { x: 84, y: 40, radius: 7, date: '2024-06-09' };
const DROUGHT = { x: 104, y: 90, radius: 40, date: '2024-07-01' };
const LANDSCAPE = new Landscape({ ...AREA, seed: 7, clearing: CLEARING, drought: DROUGHT, missedCloud: true });
/** The scenes' production timestamp. Raise it when the landscape changes, so that they replace those in an older store. */
const STAMP = '2025031000000';

/** Returns the store, and the viewer's query that shows the clearing and the drought. */
export async function runDemo(options: RunOptions & { out: string }): Promise<{ store: string; search: string }> {
  const scenes = join(options.out, 'simulated-scenes');
  say(`Simulating ${DATES.length} cloudy composites of ${AREA.width} x ${AREA.height} pixels in ${scenes}`);
  try {
    for (const date of DATES) await writeSimulatedScene(scenes, LANDSCAPE, date, STAMP);
  } catch (cause) {
    throw isSystemError(cause)
      ? new VerdureError('STORE', `Cannot write ${scenes}: ${causeOf(cause)}.`, { cause })
      : cause;
  }

  say(`Filling the years before ${LIVE_FROM} as an archive, then streaming the rest one composite at a time`);
  const store = await openStore(join(options.out, 'store'));
  const [summary] = await withInputs([scenes], { tile: TILE }, ({ tiles: [tile] }) => {
    // The archive is published, since the zones take their baseline from published years.
    const archive = { ...tile, scenes: tile.scenes.filter(({ date }) => date < LIVE_FROM) };
    const stream = { ...tile, scenes: tile.scenes.filter(({ date }) => date >= LIVE_FROM) };
    return runRequests(store, options, [[...asArchive(archive), ...asStream(stream)]]);
  });
  await saveDemoZones(store, LANDSCAPE.grid, join(options.out, 'zones.geojson'));
  console.log(summary.toString());

  const live = await Promise.all(DATES.filter((date) => date >= LIVE_FROM).map((date) => compare(store, date)));
  const gaps = live.reduce((count, composite) => count + composite.gaps.length, 0);
  console.log(`\nMean absolute NDVI error against the simulated truth, on ${plural(gaps, 'cloudy pixel')}:`);
  const series = { cloudy: 'as observed', first: 'as first published', current: 'after revision' } as const;
  for (const name of Object.keys(series) as (keyof typeof series)[]) {
    const errors = live.flatMap((date) => date.gaps.map((cell) => Math.abs(date[name][cell] - date.truth[cell])));
    console.log(
      `  ${series[name].padEnd(20)}${(errors.reduce((sum, error) => sum + error) / gaps / SCALE).toFixed(4)}`,
    );
  }

  const unflagged = live.flatMap(({ missed, flags }) => missed.map((cell) => flags[cell]));
  const caught = unflagged.filter((flag) => flag === Flag.screened).length;
  console.log(
    `No flag marked the cloud on ${unflagged.length.toLocaleString('en')} of them. The screen caught ${caught.toLocaleString('en')}.`,
  );

  const zones = new ZoneReader(store);
  const alerts = await readDescribedAlerts(store, TILE, await zones.locator());
  const confirmed = alerts.filter(({ status }) => status === 'confirmed');
  const ofDrought = confirmed.filter((alert) => passesFilter(alert, { zones: [DRYING], kinds: ['loss'] }));
  console.log(`\nA simulated drought began in ${DRYING} on ${DROUGHT.date}. The zones on ${DATES.at(-1)}:`);
  for (const line of await zoneLines(zones)) console.log(line);
  console.log(`${DRYING} has ${plural(ofDrought.length, 'confirmed alert')} of loss.`);

  console.log(`\nA simulated clearing was made in ${RESERVE} on ${CLEARING.date}. All other confirmed alerts:`);
  for (const alert of confirmed.filter((each) => !ofDrought.includes(each))) {
    const { kind, hectares, onset, confirmedOn } = alert;
    const places = alert.zones.map(({ label }) => label).join(' and ');
    console.log(`  ${kind} of ${hectares?.toFixed(0)} ha from ${onset}, confirmed ${confirmedOn}, in ${places}`);
  }

  const fromHalf = ({ gaps, truth }: (typeof live)[number]): number => Math.abs(gaps.length - truth.length / 2);
  const shown = live.reduce((best, composite) => (fromHalf(composite) < fromHalf(best) ? composite : best));
  const before = { values: shown.cloudy, hidden: (cell: number) => isGap(shown.reliability[cell]) };
  const picture = join(options.out, 'before-after.png');
  await writeOutput(picture, drawPanels([before, { values: shown.current }, { values: shown.truth }], AREA));
  console.log(`\n${picture} shows ${shown.date}: observed, filled, and the truth.`);
  const [drying] = (await zones.locator())!.named(DRYING);
  return { store: store.location, search: `?date=2024-10-15&zone=${drying.id}&status=confirmed` };
}

/** One date's observed, published and true values. `gaps` are its cloudy cells, and `missed` those with no flag. */
async function compare(store: Store, date: IsoDate) {
  const manifest = (await readManifest(store, TILE))!;
  const read = (which: 'first' | 'current', band: string) =>
    withImage(store, manifest, date, which, (image) => image.read(band, AREA));
  const [first, current, flags] = await Promise.all([
    read('first', 'filled'),
    read('current', 'filled'),
    read('current', 'flag'),
  ]);
  const truth = LANDSCAPE.truth(date, AREA);
  const { ndvi, reliability } = LANDSCAPE.observe(date, AREA);
  const cloudy = ndvi.map((value, cell) => (truth[cell] === NODATA ? NODATA : value));
  const land = [...truth.keys()].filter((cell) => truth[cell] !== NODATA);
  const unflagged = LANDSCAPE.missedCloud(date, AREA);
  const missed = land.filter((cell) => unflagged[cell] > 0 && isObserved(reliability[cell]));
  const gaps = [...land.filter((cell) => isGap(reliability[cell])), ...missed];
  return { date, first, current, flags, truth, cloudy, reliability, gaps, missed };
}
