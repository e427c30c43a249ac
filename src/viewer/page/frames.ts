import type { BandName } from '../../raster/bands.js';
import type { Region } from '../../raster/cube.js';
import { CHUNK_SIDE, regionOf, type Chunk, type Pixel, type PublishedDate, type TileInfo } from '../contract.js';
import { about, request } from './client.js';
import { element } from './dom.js';
import { describe, paint, type Layer } from './layers.js';

/** At most 128 MB. */
const MAX_KEPT = 256;

/** One revision of one date. */
export interface Source {
  tile: TileInfo;
  published: PublishedDate;
  first: boolean;
}

interface Picture {
  level: number;
  region: Region;
  values: Int16Array;
  flags: Int16Array;
  canvas: HTMLCanvasElement;
}

/** A layer on one date, coarsest picture first. */
export interface Frame {
  layer: Layer;
  date: string;
  pictures: Picture[];
}

const kept = new Map<string, Promise<Int16Array>>();

function bandOf({ tile, published, first }: Source, band: BandName, chunk: Chunk): Promise<Int16Array> {
  const key = JSON.stringify([published.date, first ? 1 : published.revision, band, chunk]);
  const values =
    kept.get(key) ??
    request('chunk', { ...about(tile, first), date: published.date, band, ...chunk })
      .then(async (response) => new Int16Array(await response.arrayBuffer()))
      .catch((error: unknown) => {
        kept.delete(key);
        throw error;
      });
  kept.delete(key);
  kept.set(key, values);
  if (kept.size > MAX_KEPT) kept.delete(kept.keys().next().value!);
  return values;
}

/** The chunks that show `area` at `zoom`, after the coarsest overview, which stands in while a moved map loads. */
export function chunksFor(tile: TileInfo, area: Region, zoom: number): Chunk[] {
  const level = Math.min(tile.overviews, Math.max(0, Math.floor(-zoom)));
  const side = CHUNK_SIDE * 2 ** level;
  const span = (from: number, length: number, most: number): number[] => {
    const [start, end] = [Math.floor(Math.max(0, from) / side), Math.ceil(Math.min(most, from + length) / side)];
    return Array.from({ length: end - start }, (_, at) => start + at);
  };
  const fine = span(area.y, area.height, tile.height).flatMap((row) =>
    span(area.x, area.width, tile.width).map((column) => ({ level, column, row })),
  );
  return [{ level: tile.overviews, column: 0, row: 0 }, ...(level < tile.overviews ? fine : [])];
}

export async function loadFrame(source: Source, layer: Layer, chunks: Chunk[]): Promise<Frame> {
  const pictures = chunks.map(async (chunk): Promise<Picture> => {
    const [values, flags] = await Promise.all([bandOf(source, layer.band, chunk), bandOf(source, 'flag', chunk)]);
    const region = regionOf(chunk, source.tile);
    const canvas = element('canvas', { width: region.width, height: region.height });
    canvas.getContext('2d')!.putImageData(new ImageData(paint(layer, values, flags), region.width), 0, 0);
    return { level: chunk.level, region, values, flags, canvas };
  });
  return { layer, date: source.published.date, pictures: await Promise.all(pictures) };
}

/** What is drawn at a pixel, in words. An overview holds a neighbour's value, which is marked. */
export function readFrame({ layer, pictures }: Frame, [column, row]: Pixel): string {
  for (const { level, region, values, flags } of pictures.toReversed()) {
    const [x, y] = [(column >> level) - region.x, (row >> level) - region.y];
    if (x < 0 || x >= region.width || y < 0 || y >= region.height) continue;
    const cell = y * region.width + x;
    return `${level > 0 ? '≈ ' : ''}${describe(layer, values[cell], flags[cell])}`;
  }
  return '';
}
