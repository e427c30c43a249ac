/** The lines that `inspect` prints for a tile, whether it comes from files or from a catalogue. */
import type { TileReport } from '../ingest/discovery/report.js';
import { profileOf } from '../ingest/products/profiles.js';
import { firstAndCount, groupBy } from '../util/collections.js';
import { plural } from './terminal.js';

const CALENDARS = {
  terra: "Terra's 16-day composites",
  aqua: "Aqua's 16-day composites",
  '8-day': 'a composite every 8 days',
  irregular: 'irregular (composited to 16 days if the method needs it)',
};

type Series = Pick<TileReport, 'tile' | 'product' | 'index' | 'calendar' | 'first' | 'last' | 'gaps'>;

export const row = (name: string, text: string): string => `  ${name.padEnd(12)} ${text}`;

export function seriesLines({
  tile,
  product,
  index,
  calendar,
  first,
  last,
  gaps,
  scenes,
}: Series & { scenes: unknown[] }) {
  return [
    `${tile}: ${index.toUpperCase()} from ${profileOf(product).title}`,
    row('dates', `${plural(scenes.length, 'scene')}, ${first} to ${last}, ${CALENDARS[calendar]}`),
    ...(gaps.length > 0 ? [row('gaps', `${firstAndCount(gaps)}, which will be filled`)] : []),
  ];
}

/** `what`, followed by how its numbers are read. */
export function describeReading(
  what: string,
  {
    rule,
    scale = 1,
    offset = 0,
    nodata = [],
  }: { rule?: string; scale?: number; offset?: number; nodata?: number | number[] },
): string {
  const fills = [nodata].flat();
  const how = [
    rule,
    scale !== 1 && `times ${scale}`,
    offset !== 0 && `${offset < 0 ? 'minus' : 'plus'} ${Math.abs(offset)}`,
    fills.length > 0 && `nodata ${fills.join(' and ')}`,
  ].filter(Boolean);
  return how.length > 0 ? `${what} (${how.join(', ')})` : what;
}

export function tileLines(report: TileReport): string[] {
  const { grid, bbox, scenes } = report;
  const layers = scenes.flatMap((scene) => scene.layers);
  const alike = groupBy(layers, ({ role, scale, offset, nodata }) => [role, scale, offset, nodata].join());
  return [
    ...seriesLines(report),
    row('grid', `${grid.summary}, ${grid.crs}`),
    ...(bbox ? [row('extent', `${bbox.join(',')} (west,south,east,north)`)] : []),
    ...[...alike.values()].map((same) => {
      const files = firstAndCount([...new Set(same.map(({ file }) => file))]);
      return row(same[0].role, describeReading(files, same[0]));
    }),
  ];
}
