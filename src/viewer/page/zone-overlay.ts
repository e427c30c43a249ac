import { overlap } from '../../raster/blocks.js';
import { cssColour } from '../../raster/colours.js';
import type { Region } from '../../raster/cube.js';
import type { MappedZone } from '../contract.js';
import { element } from './dom.js';
import { strokeWithBorder, traceBox, type Surface, type ZoneMarks } from './draw.js';
import { CLASSES } from './layers.js';
import { vciText } from './zone-facts.js';

/** A zone smaller on screen is drawn this large, so that it can be found and clicked. */
const MIN_SIDE = 7;
const MAX_NAMES = 150;
const MAX_NAME_LENGTH = 24;
const LINE_HEIGHT = 17;
/** Where the map's buttons lie, in screen pixels. */
const CONTROLS: Region = { x: 0, y: 0, width: 40, height: 108 };
/** With more zones in view than this, a name must fit its zone. */
const FEW_ZONES = 12;

function pathOf(surface: Surface, { rings, box }: MappedZone): Path2D {
  const { a, d, e, f } = surface.toScreen;
  const path = new Path2D();
  if (Math.max(box.width, box.height) * a < MIN_SIDE) traceBox(surface, path, box, MIN_SIDE);
  else {
    for (const ring of rings) {
      path.moveTo(ring[0] * a + e, ring[1] * d + f);
      for (let at = 2; at < ring.length; at += 2) path.lineTo(ring[at] * a + e, ring[at + 1] * d + f);
      path.closePath();
    }
  }
  return path;
}

function shortened(label: string): string {
  const letters = [...label.replace(/\s+/g, ' ')];
  return letters.length > MAX_NAME_LENGTH ? `${letters.slice(0, MAX_NAME_LENGTH - 1).join('')}…` : letters.join('');
}

/** The zones on one map. They are painted once for each position, since the map is redrawn whenever the pointer moves. */
export class ZoneOverlay {
  private readonly canvas = element('canvas');
  private readonly context = this.canvas.getContext('2d')!;
  private painted?: { marks: ZoneMarks; key: string; toScreen: DOMMatrix };
  private drawn: { zone: MappedZone; path: Path2D }[] = [];
  private names: { text: string; x: number; y: number; font: string }[] = [];

  drawShapes(surface: Surface, marks: ZoneMarks, isFilled: boolean): void {
    const { context, toScreen } = surface;
    const { width, height } = context.canvas;
    if (width * height === 0) return;
    const key = [toScreen, width, height, isFilled].join();
    if (marks !== this.painted?.marks || key !== this.painted.key) {
      this.painted = { marks, key, toScreen };
      Object.assign(this.canvas, { width, height });
      this.paint({ ...surface, context: this.context }, marks, isFilled);
    }
    context.drawImage(this.canvas, 0, 0, width / devicePixelRatio, height / devicePixelRatio);
  }

  drawNames({ context }: Surface): void {
    Object.assign(context, { textAlign: 'center', textBaseline: 'middle', lineJoin: 'round', lineWidth: 2.5 });
    Object.assign(context, { strokeStyle: '#fffffff0', fillStyle: '#17211b' }).setLineDash([]);
    for (const { text, x, y, font } of this.names) {
      context.font = font;
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }

  /** The smallest zone drawn at a place on the tile. */
  at(column: number, row: number): MappedZone | undefined {
    const point = this.painted?.toScreen.transformPoint({ x: column, y: row });
    return point && this.drawn.findLast(({ path }) => this.holds(path, point))?.zone;
  }

  describe(column: number, row: number): string | undefined {
    const zone = this.at(column, row);
    return zone && `${shortened(zone.label)} · ${vciText(this.painted!.marks.rows.get(zone.id)?.vci3m)}`;
  }

  private holds(path: Path2D, { x, y }: DOMPoint): boolean {
    return this.context.isPointInPath(path, x * devicePixelRatio, y * devicePixelRatio, 'evenodd');
  }

  private paint(surface: Surface, { shapes, rows, chosen, borders }: ZoneMarks, isFilled: boolean): void {
    const { context, area } = surface;
    context.scale(devicePixelRatio, devicePixelRatio);
    this.drawn = shapes
      .filter(({ id, box }) => (isFilled || borders || id === chosen) && overlap(box, area))
      .map((zone) => ({ zone, path: pathOf(surface, zone) }));
    Object.assign(context, { lineJoin: 'round', lineWidth: 2.5, strokeStyle: '#ffffff50' });
    if (!isFilled) for (const { path } of this.drawn) context.stroke(path);
    Object.assign(context, { lineWidth: 0.8, strokeStyle: '#17211bb0' });
    for (const { zone, path } of this.drawn) {
      if (isFilled) {
        context.fillStyle = cssColour(CLASSES[rows.get(zone.id)?.class ?? 'none'].colour);
        context.fill(path, 'evenodd');
      }
      context.stroke(path);
    }
    const picked = this.drawn.find(({ zone }) => zone.id === chosen);
    if (picked) strokeWithBorder(surface, picked.path, '#111', 2.5);
    this.placeNames(surface, chosen);
  }

  /** The chosen zone is named first, then the largest. A name that would cover another, or dwarf its zone, is left out. */
  private placeNames({ context, toScreen, area }: Surface, chosen?: string): void {
    const [right, bottom] = [this.canvas.width / devicePixelRatio, this.canvas.height / devicePixelRatio];
    const taken = [CONTROLS];
    this.names = [];
    const ranked = this.drawn.toSorted((a, b) => Number(b.zone.id === chosen) - Number(a.zone.id === chosen));
    for (const { zone, path } of ranked.slice(0, MAX_NAMES)) {
      const [text, font] = [shortened(zone.label), `${zone.id === chosen ? 700 : 500} 11px system-ui, sans-serif`];
      context.font = font;
      const width = context.measureText(text).width + 6;
      const share = (zone.box.width * toScreen.a) / width;
      if (share < 0.75 && zone.id !== chosen && ranked.length > FEW_ZONES) continue;
      // When zoomed in, a zone's centre may be out of view. The middle of the part in view is tried next.
      const middle = (from: 'x' | 'y', side: 'width' | 'height'): number =>
        (Math.max(zone.box[from], area[from]) + Math.min(zone.box[from] + zone.box[side], area[from] + area[side])) / 2;
      const point = [zone.centre, [middle('x', 'width'), middle('y', 'height')]]
        .map(([x, y]) => toScreen.transformPoint({ x, y }))
        .find((at) => at.x > 0 && at.x < right && at.y > 0 && at.y < bottom && this.holds(path, at));
      if (!point) continue;
      const left = point.y < CONTROLS.height + LINE_HEIGHT && zone.id === chosen ? CONTROLS.width + 1 : 0;
      const x = Math.max(left + width / 2, Math.min(right - width / 2, point.x));
      const y = Math.max(
        LINE_HEIGHT / 2,
        Math.min(bottom - LINE_HEIGHT / 2, point.y - (share < 0.4 ? LINE_HEIGHT : 0)),
      );
      const box = { x: x - width / 2, y: y - LINE_HEIGHT / 2, width, height: LINE_HEIGHT };
      if (taken.some((other) => overlap(other, box))) continue;
      taken.push(box);
      this.names.push({ text, x, y, font });
    }
  }
}
