import { setImmediate } from 'node:timers/promises';
import { codeOf } from '../errors.js';
import { isIsoDate, type IsoDate } from '../raster/calendar.js';
import { passesFilter } from '../sinks/alert-filter.js';
import { readDescribedAlerts } from '../sinks/described-alerts.js';
import { footprintOf } from '../sinks/footprint.js';
import { boxesMeet, type Box } from '../vector/polygons.js';
import { outlookOf } from '../zones/outlook.js';
import { readSummary } from '../zones/stored.js';
import type { ZoneSeries } from '../zones/types.js';
import { wasOpenOn, type Bulletin, type MappedZone, type TileState, type ZoneEntry } from './contract.js';
import { mapZone } from './mapped-zones.js';
import type { Query } from './query.js';
import { Refusal } from './refusal.js';

const ZONES_PER_YIELD = 20;
/** The most alerts on a bulletin's map. */
const MAX_BULLETIN_ALERTS = 100;

function dateIn({ parameters }: Query): IsoDate {
  const date = parameters.get('date') ?? '';
  if (isIsoDate(date)) return date;
  throw new Refusal(400, 'Give date as YYYY-MM-DD.');
}

export async function describeZones({ store, info }: Query): Promise<TileState['zones']> {
  try {
    const read = await readSummary(store);
    if (!read) return null;
    const { set, zones } = read.summary;
    const hasClasses = zones.some(({ tiles, latest }) => latest?.class && tiles.includes(info.tile));
    return { set, version: read.version, hasClasses };
  } catch (error) {
    // The maps do not need zones. The page's request for them will report the damage.
    if (codeOf(error) === 'STATE') return { set: '', version: '', hasClasses: false };
    throw error;
  }
}

/** The largest first, so that a zone within another is drawn over it. */
export async function listZoneShapes({ zones, manifest, info, projection }: Query): Promise<MappedZone[]> {
  const [outlines, footprint] = await Promise.all([zones.outlines(), footprintOf(manifest.grid)]);
  if (!outlines || !footprint || !projection) return [];
  const plane = { width: info.width, height: info.height, projection, bbox: footprint.bbox };
  const mapped: MappedZone[] = [];
  for (const [at, zone] of outlines.features.entries()) {
    const shape = mapZone(zone, plane);
    if (shape) mapped.push(shape);
    if (at % ZONES_PER_YIELD === 0) await setImmediate();
  }
  return mapped.sort((a, b) => b.box.width * b.box.height - a.box.width * a.box.height);
}

/** Every zone of the store on a date. A zone whose figures end before that date has its last row. */
export async function listZones(query: Query): Promise<ZoneEntry[]> {
  const date = dateIn(query);
  const [overview, rows] = await Promise.all([query.zones.overview(), query.zones.rowsOn(date)]);
  return (overview?.zones ?? []).map(({ id, label, tiles, latest }) => ({
    ...{ id, label, tiles },
    row: rows?.[id] ?? (latest && latest.date < date ? latest : null),
  }));
}

/** A zone's rows up to a date, and the outlook from there. */
export async function readZone(query: Query): Promise<ZoneSeries> {
  const date = dateIn(query);
  const series = await query.zones.series(query.parameters.get('zone') ?? '');
  if (!series) throw new Refusal(404, 'The store has no such zone.');
  const rows = series.rows.filter((row) => row.date <= date);
  return { ...series, rows, outlook: date < (series.outlook.from ?? '') ? outlookOf(rows) : series.outlook };
}

/** What a bulletin's map may show of a zone's surroundings. */
function around([west, south, east, north]: Box): Box {
  const margin = Math.max(north - south, (east - west + 360) % 360);
  return [west - margin, south - margin, east + margin, north + margin];
}

export async function readBulletin(query: Query): Promise<Bulletin> {
  const { store, zones } = query;
  const series = await readZone(query);
  const { id, box, tiles } = series.zone;
  const date = series.rows.at(-1)?.date ?? dateIn(query);
  const [outlines, rows, locator] = await Promise.all([zones.outlines(), zones.rowsOn(date), zones.locator()]);
  const places = (outlines?.features ?? [])
    .filter((zone) => zone.id === id || boxesMeet(zone.properties.box, around(box)))
    .map(({ id, geometry }) => ({ id, class: rows?.[id]?.class ?? null, polygons: geometry.coordinates }));
  const alerts: Bulletin['alerts'] = [];
  for (const tile of tiles) {
    const listed = await readDescribedAlerts(store, tile, locator);
    alerts.push(...listed.filter((alert) => wasOpenOn(alert, date) && passesFilter(alert, { zones: [id] })));
  }
  const rank = ({ confirmedOn }: (typeof alerts)[number]): number => Number(!!confirmedOn && confirmedOn <= date);
  alerts.sort((a, b) => rank(b) - rank(a) || b.pixels - a.pixels);
  return { ...series, date, places, alerts: alerts.slice(0, MAX_BULLETIN_ALERTS), alertCount: alerts.length };
}
