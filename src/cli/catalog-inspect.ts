import { estimateTiles, type TileEstimate } from '../ingest/catalog/estimate.js';
import { firstAndCount, groupBy } from '../util/collections.js';
import { formatBytes, outsideError, searchCatalog } from './catalog-inputs.js';
import type { CatalogOptions } from './catalog-options.js';
import { describeReading, row, seriesLines } from './inspect-lines.js';
import { plural } from './terminal.js';

function tileLines(estimate: TileEstimate): string[] {
  const { windows, scenes, bytes, wholeBytes } = estimate;
  const layers = scenes.flatMap((scene) => scene.layers);
  const alike = groupBy(layers, ({ role, asset, scale, offset }) => [role, asset, scale, offset].join());
  const files = scenes.flatMap(({ container, layers }) => container ?? layers[0].file);
  const share = bytes < wholeBytes ? `, of the files' ${formatBytes(wholeBytes)}` : ', as whole files';
  return [
    ...seriesLines(estimate),
    ...windows.map((window) => row('grid', window)),
    row('files', firstAndCount(files)),
    ...[...alike.values()].map(([layer]) => row(layer.role, describeReading(`asset ${layer.asset}`, layer))),
    row('to fetch', `about ${formatBytes(bytes)}${share}`),
  ];
}

/** What a run would fetch from a catalogue. */
export async function inspectCatalog(flags: CatalogOptions) {
  const { granules, options, links, warnings } = await searchCatalog(flags);
  const tiles = await estimateTiles(granules, options, links);
  if (tiles.length === 0) throw outsideError(flags);
  const scenes = tiles.reduce((sum, tile) => sum + tile.scenes.length, 0);
  const bytes = tiles.reduce((sum, tile) => sum + tile.bytes, 0);
  const total = `A first run takes ${plural(scenes, 'scene')} and about ${formatBytes(bytes)}.`;
  return { report: { tiles, scenes, bytes, skipped: [], warnings }, described: [...tiles.flatMap(tileLines), total] };
}
