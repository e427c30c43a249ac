import { VerdureError } from '../errors.js';
import type { IsoDate } from '../raster/calendar.js';
import { loadProjection } from '../raster/projection.js';
import { listTiles } from '../sinks/published.js';
import { seasonsOf } from './baseline.js';
import { emptyRow, newestShared, rowsOf } from './rows.js';
import type { Contribution } from './sums.js';
import { addUpTile, layoutOf, withManifest, type Context } from './tile-sums.js';
import type { ZoneRow } from './types.js';

const OFF_THE_TILES = 'the zone lies on no tile of the store';

export interface Figures {
  /** For each zone, what its tiles have of it. */
  parts: Contribution[][];
  /** Every date of any tile, in order. */
  dates: IsoDate[];
  notes: string[];
}

/** Work out every zone's sums from the published images, whatever figures the store may hold. */
export async function computeFigures(context: Context): Promise<Figures> {
  const { store, definition } = context;
  const parts = definition.zones.map((): Contribution[] => []);
  const [dates, notes] = [new Set<IsoDate>(), new Array<string>()];
  for (const tile of new Set(definition.tiles ?? (await listTiles(store)))) {
    await withManifest(store, tile, async (manifest) => {
      if (!manifest) return;
      if (!(await loadProjection(manifest.grid)))
        notes.push(`Tile ${tile} has no coordinate system, so no zone lies on it.`);
      const { baseline, seasons } = seasonsOf(manifest, definition.baseline);
      const layout = await layoutOf(context, manifest);
      const sums = await addUpTile(context, manifest, layout, seasons);
      const columns = seasons.flatMap(({ images, years }) =>
        images.map(({ date }) => ({ date, years, sums: sums.get(date)! })),
      );
      for (const { date } of columns) dates.add(date);
      layout.zones.forEach((zone, place) =>
        parts[zone].push({ tile, index: manifest.index, baseline, share: layout.shares[place], columns, place }),
      );
    });
  }
  if (dates.size > 0) return { parts, dates: [...dates].sort(), notes };
  throw new VerdureError(
    'INPUT',
    `${store.location} holds no published tile. Give the --out of reconstruct or replay.`,
  );
}

/** A zone's rows, and those of them that all its tiles have reached. */
export function seriesOf({ parts, dates }: Figures, zone: number): { rows: ZoneRow[]; shared: ZoneRow[] } {
  if (parts[zone].length === 0) return { rows: dates.map((date) => emptyRow(date, OFF_THE_TILES)), shared: [] };
  const rows = rowsOf(parts[zone]);
  const newest = newestShared(
    parts[zone].map(({ columns }) =>
      columns
        .map(({ date }) => date)
        .sort()
        .at(-1)!,
    ),
  );
  return { rows, shared: rows.filter(({ date }) => date <= newest) };
}
