/** The demo's districts. They and their names are made up. */
import type { Grid } from '../raster/grid.js';
import { loadProjection } from '../raster/projection.js';
import { writeOutput } from '../sinks/export.js';
import type { Store } from '../store/store.js';
import { ZoneReader } from '../zones/reader.js';
import type { ZoneStatus } from '../zones/types.js';
import { runZones } from './zones-run.js';

export const RESERVE = 'Reserva do Ipê';
export const DRYING = 'Campo Seco';

/** Each outline as column, row, column, row and so on. */
const OUTLINES = {
  'Boa Vista': [0, 0, 58, 0, 62, 14, 44, 20, 33, 38, 16, 46, 0, 43],
  'Três Lagoas': [58, 0, 128, 0, 128, 47, 112, 52, 102, 50, 101, 27, 82, 21, 62, 14],
  [RESERVE]: [62, 14, 82, 21, 101, 27, 102, 50, 88, 58, 74, 66, 60, 82, 36, 76, 29, 58, 33, 38, 44, 20],
  'São Bento': [0, 43, 16, 46, 33, 38, 29, 58, 36, 76, 60, 82, 70, 96, 0, 96],
  [DRYING]: [128, 47, 128, 96, 70, 96, 60, 82, 74, 66, 88, 58, 102, 50, 112, 52],
};

/** Write the zones to `file`, and keep their figures in the store. */
export async function saveDemoZones(store: Store, grid: Grid, file: string): Promise<void> {
  const projection = (await loadProjection(grid))!;
  const features = Object.entries(OUTLINES).map(([name, outline]) => {
    const ring = outline.flatMap((column, at) => (at % 2 === 0 ? [projection.toLonLat(column, outline[at + 1])] : []));
    const geometry = { type: 'Polygon', coordinates: [[...ring, ring[0]]] };
    return { type: 'Feature', properties: { name }, geometry };
  });
  await writeOutput(file, `${JSON.stringify({ type: 'FeatureCollection', features })}\n`);
  await runZones(store.location, { zones: file, save: true, workers: 1 });
}

/** A line for each zone, the driest first: its class, and its outlook. */
export async function zoneLines(reader: ZoneReader): Promise<string[]> {
  const vci3m = ({ latest }: ZoneStatus): number => latest?.vci3m ?? Infinity;
  const zones = (await reader.overview())!.zones.sort((a, b) => vci3m(a) - vci3m(b));
  return Promise.all(
    zones.map(async ({ id, label, latest }) => {
      const step = (await reader.series(id))!.outlook.steps.at(-1);
      const now = latest?.class ? `VCI3M ${latest.vci3m!.toFixed(0).padStart(2)}, ${latest.class}` : latest?.reason;
      const next = step && `${step.low.toFixed(0)} to ${step.high.toFixed(0)} expected on ${step.date}`;
      return `  ${label.padEnd(20)}${(now ?? '').padEnd(27)}${next ?? ''}`.trimEnd();
    }),
  );
}
