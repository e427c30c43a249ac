import type { BandName } from '../../raster/bands.js';
import type { Region } from '../../raster/cube.js';
import { CHUNK_SIDE, regionOf, type Chunk, type Pixel, type PublishedDate, type TileInfo } from '../contract.js';
import { about, request } from './client.js';
import { element } from './dom.js';
import { describe, paint, type Layer } from './layers.js';

/** 256 chunks take at most 128 MB. */
const MAX_CACHED_CHUNKS = 256;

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

const cache = new Map<string, Promise<Int16Array>>();

function fetchBand({ tile, published, first }: Source, band: BandName, chunk: Chunk): Promise<Int16Array> {
  const key = JSON.stringify([published.date, first ? 1 : published.revision, band, chunk]);
  const values =
    cache.get(key) ??
    request('chunk', { ...about(tile, first), date: published.date, band, ...chunk })
      .then(async (response) => new Int16Array(await response.arrayBuffer()))
      .catch((error: unknown) => {
        cache.delete(key);
        throw error;
      });
  cache.delete(key);
  cache.set(key, values);
  if (cache.size > MAX_CACHED_CHUNKS) cache.delete(cache.keys().next().value!);
  return values;
}

/** The chunks that show `area` at `zoom`. The coarsest overview comes first, as a placeholder while the others load. */
export function chunksFor(tile: TileInfo, area: Region, zoom: number): Chunk[] {
  const level = Math.min(tile.overviews, Math.max(0, Math.floor(-zoom)));
  const side = CHUNK_SIDE * 2 ** level;
  const span = (from: number, length: number, max: number): number[] => {
    const [start, end] = [Math.floor(Math.max(0, from) / side), Math.ceil(Math.min(max, from + length) / side)];
    return Array.from({ length: end - start }, (_, at) => start + at);
  };
  const fine = span(area.y, area.height, tile.height).flatMap((row) =>
    span(area.x, area.width, tile.width).map((column) => ({ level, column, row })),
  );
  return [{ level: tile.overviews, column: 0, row: 0 }, ...(level < tile.overviews ? fine : [])];
}

export async function loadFrame(source: Source, layer: Layer, chunks: Chunk[]): Promise<Frame> {
  const pictures = chunks.map(async (chunk): Promise<Picture> => {
    const [values, flags] = await Promise.all([fetchBand(source, layer.band, chunk), fetchBand(source, 'flag', chunk)]);
    const region = regionOf(chunk, source.tile);
    const canvas = element('canvas', { width: region.width, height: region.height });
    canvas.getContext('2d')!.putImageData(new ImageData(paint(layer, values, flags), region.width), 0, 0);
    return { level: chunk.level, region, values, flags, canvas };
  });
  return { layer, date: source.published.date, pictures: await Promise.all(pictures) };
}

/** The value drawn at a pixel, as text. A value from an overview may be a neighbour's, so it is marked with ≈. */
export function readFrame({ layer, pictures }: Frame, [column, row]: Pixel): string {
  for (const { level, region, values, flags } of pictures.toReversed()) {
    const [x, y] = [(column >> level) - region.x, (row >> level) - region.y];
    if (x < 0 || x >= region.width || y < 0 || y >= region.height) continue;
    const cell = y * region.width + x;
    return `${level > 0 ? '≈ ' : ''}${describe(layer, values[cell], flags[cell])}`;
  }
  return '';
}
