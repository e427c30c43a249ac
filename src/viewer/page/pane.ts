import * as L from 'leaflet';
import type { Region } from '../../raster/cube.js';
import type { Pixel, TileInfo } from '../contract.js';
import { counted, element } from './dom.js';
import { drawFrame, drawMarks, type Marks, type Surface } from './draw.js';
import { readFrame, type Frame } from './frames.js';
import { LAYERS } from './layers.js';
import { legendOf } from './legend.js';
import { ZoneOverlay } from './zone-overlay.js';

const MAX_ZOOM = 7;

/** The map's plane is the tile's own grid: longitude stands for the column, and latitude for the row. */
export const toPlace = (column: number, row: number): L.LatLng => L.latLng(row, column);
export const toPixel = ({ lng, lat }: L.LatLng): Pixel => [Math.floor(lng), Math.floor(lat)];
export const boundsOf = ({ x, y, width, height }: Region): L.LatLngBounds =>
  L.latLngBounds(toPlace(x, y), toPlace(x + width, y + height));

function planeOf({ aspect, metres }: TileInfo): L.CRS {
  return L.Util.extend({}, L.CRS.Simple, {
    transformation: new L.Transformation(1, 0, aspect, 0),
    distance: (from: L.LatLng, to: L.LatLng) => L.CRS.Simple.distance(from, to) * (metres ?? 1),
  });
}

/**
 * One map with its title and legend. Leaflet handles gestures and controls. The layer is drawn on one canvas rather
 * than as Leaflet's tiles, so that a new date replaces the old at once and pixels stay square at any zoom.
 */
export class Pane {
  readonly map: L.Map;
  private readonly canvas = element('canvas');
  private readonly title = element('h2');
  private readonly subtitle = element('span', { className: 'quiet' });
  private readonly reading = element('span', { className: 'reading' });
  private readonly legend = element('div', { className: 'legend' });
  private readonly note = element('p', { className: 'note' });
  private readonly zones = new ZoneOverlay();
  private frame?: Frame;
  private marks: Marks = { outlines: [] };
  private isStale = false;

  constructor(
    parent: HTMLElement,
    private readonly tile: TileInfo,
    label: string,
  ) {
    const holder = element('div', { className: 'map', ariaLabel: label }, this.canvas, this.note);
    const caption = element('figcaption', {}, this.title, this.subtitle, this.reading);
    parent.append(element('figure', { className: 'pane' }, caption, holder, this.legend));
    this.map = L.map(holder, {
      crs: planeOf(tile),
      minZoom: Math.min(0, 7 - Math.ceil(Math.log2(Math.max(tile.width, tile.height)))),
      maxZoom: MAX_ZOOM,
      zoomSnap: 0,
      wheelPxPerZoomLevel: 40,
      zoomAnimation: false,
      doubleClickZoom: false,
      attributionControl: false,
      trackResize: false,
    });
    if (tile.metres) L.control.scale({ imperial: false }).addTo(this.map);
    this.map.on('move resize', () => this.redraw());
  }

  /** The part of the tile's plane that is in view. */
  get area(): Region {
    const bounds = this.map.getBounds();
    const [x, y] = [bounds.getWest(), bounds.getSouth()];
    return { x, y, width: bounds.getEast() - x, height: bounds.getNorth() - y };
  }

  /** The zone that a click here would choose. There is none unless this map shows the zones' layer. */
  zoneAt({ lng, lat }: L.LatLng): string | undefined {
    return this.showsZones ? this.zones.at(lng, lat)?.id : undefined;
  }

  private get showsZones(): boolean {
    return this.frame?.layer === LAYERS.zones;
  }

  show(frame: Frame): void {
    if (frame.layer !== this.frame?.layer) {
      this.title.textContent = frame.layer.title;
      this.legend.replaceChildren(...legendOf(frame.layer));
    }
    this.subtitle.textContent = `${frame.date} · ${frame.layer.meaning}`;
    this.frame = frame;
    this.draw();
  }

  mark(marks: Marks): void {
    this.marks = marks;
    this.redraw();
  }

  private redraw(): void {
    if (!this.isStale) requestAnimationFrame(() => this.draw());
    this.isStale = true;
  }

  private draw(): void {
    this.isStale = false;
    const { map, canvas, frame, marks } = this;
    const size = map.getSize().multiplyBy(devicePixelRatio).round();
    if (canvas.width !== size.x || canvas.height !== size.y) Object.assign(canvas, { width: size.x, height: size.y });
    const context = canvas.getContext('2d')!;
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    const [scale, corner] = [2 ** map.getZoom(), map.getPixelBounds().min!];
    const toScreen = new DOMMatrix([scale, 0, 0, scale * this.tile.aspect, -corner.x, -corner.y]);
    const surface: Surface = { context, toScreen, area: this.area };
    if (frame) drawFrame(surface, this.tile, frame);
    if (marks.zones) this.zones.drawShapes(surface, marks.zones, this.showsZones);
    // Provisional alerts are many, and would hide the zones' colours.
    const outlines = marks.outlines.filter(({ confirmed, chosen }) => confirmed || chosen || !this.showsZones);
    const omitted = drawMarks(surface, { ...marks, outlines });
    if (marks.zones) this.zones.drawNames(surface);
    this.note.textContent = omitted > 0 ? `Zoom in for ${counted(omitted, 'more alert')}` : '';
    const pointed = marks.hover ?? marks.pixel;
    const zone = pointed && this.showsZones ? this.zones.describe(pointed[0] + 0.5, pointed[1] + 0.5) : undefined;
    this.reading.textContent = zone ?? (frame && pointed ? readFrame(frame, pointed) : '');
  }
}
