import { overlap } from '../../raster/blocks.js';
import { cssColour } from '../../raster/colours.js';
import type { Region } from '../../raster/cube.js';
import type { ZoneRow } from '../../zones/types.js';
import type { MappedAlert, MappedZone, Pixel, TileInfo } from '../contract.js';
import type { Frame } from './frames.js';
import { ALERTS } from './layers.js';

/** Anything smaller on screen is drawn this large, so that it can be found. */
const MIN_SIDE = 5;
const MARK_SIDE = 11;
/** More outlines would hide the map and slow it down. */
const MAX_OUTLINES = 200;

export interface Outline {
  alert: MappedAlert;
  confirmed: boolean;
  chosen: boolean;
}

export interface ZoneMarks {
  /** The largest first. */
  shapes: MappedZone[];
  rows: Map<string, ZoneRow | null>;
  chosen?: string;
  borders: boolean;
}

export interface Marks {
  outlines: Outline[];
  zones?: ZoneMarks;
  pixel?: Pixel;
  hover?: Pixel;
}

/** A canvas in CSS pixels, and the part of the tile that it shows. */
export interface Surface {
  context: CanvasRenderingContext2D;
  area: Region;
  toScreen: DOMMatrix;
}

export function drawFrame({ context, toScreen }: Surface, tile: TileInfo, { pictures }: Frame): void {
  context.save();
  const matrix = context.getTransform().multiply(toScreen);
  context.setTransform(matrix);
  // An overview's last row and column may reach past the tile.
  context.beginPath();
  context.rect(0, 0, tile.width, tile.height);
  context.clip();
  context.imageSmoothingEnabled = false;
  for (const { level, region, canvas } of pictures) {
    const step = 2 ** level;
    context.drawImage(canvas, region.x * step, region.y * step, region.width * step, region.height * step);
  }
  context.restore();
}

/** Returns how many alerts in view were left out. */
export function drawMarks(surface: Surface, { outlines, pixel, hover }: Marks): number {
  const inView = outlines.filter(({ alert }) => overlap(alert.box, surface.area));
  const drawn = inView.filter(({ chosen }, rank) => chosen || rank < MAX_OUTLINES);
  const paths = new Map<string, { outline: Outline; path: Path2D }>();
  for (const outline of drawn.toReversed()) {
    const style = [outline.alert.kind, outline.confirmed, outline.chosen].join();
    if (!paths.has(style)) paths.set(style, { outline, path: new Path2D() });
    trace(surface, paths.get(style)!.path, outline.alert);
  }
  for (const { outline, path } of paths.values()) {
    const { colour } = ALERTS.get(outline.alert.kind === 'loss' ? 2 : -2)!;
    strokeWithBorder(surface, path, cssColour(colour), outline.chosen ? 3 : 1.5, outline.confirmed ? [] : [4, 3]);
  }
  for (const [mark, width] of [[hover, 1] as const, [pixel, 2] as const]) {
    if (!mark) continue;
    const path = new Path2D();
    traceBox(surface, path, { x: mark[0], y: mark[1], width: 1, height: 1 }, MARK_SIDE);
    strokeWithBorder(surface, path, '#111', width);
  }
  return inView.length - drawn.length;
}

function trace(surface: Surface, path: Path2D, { rings, box }: MappedAlert): void {
  const { a, d, e, f } = surface.toScreen;
  if (rings.length === 0 || Math.max(box.width, box.height) * a < MIN_SIDE) {
    return traceBox(surface, path, box, MIN_SIDE);
  }
  for (const ring of rings) {
    path.moveTo(ring[0] * a + e, ring[1] * d + f);
    for (let at = 2; at < ring.length; at += 2) path.lineTo(ring[at] * a + e, ring[at + 1] * d + f);
  }
}

export function traceBox({ toScreen: { a, d, e, f } }: Surface, path: Path2D, box: Region, minSide: number): void {
  const [width, height] = [Math.max(minSide, box.width * a), Math.max(minSide, box.height * Math.abs(d))];
  path.rect((box.x + box.width / 2) * a + e - width / 2, (box.y + box.height / 2) * d + f - height / 2, width, height);
}

/** A white border keeps a line visible on any layer. */
export function strokeWithBorder(
  { context }: Surface,
  path: Path2D,
  colour: string,
  width: number,
  dash: number[] = [],
): void {
  context.lineJoin = 'round';
  for (const [style, lineWidth, segments] of [['#fff', width + 2, []] as const, [colour, width, dash] as const]) {
    Object.assign(context, { strokeStyle: style, lineWidth }).setLineDash([...segments]);
    context.stroke(path);
  }
}
