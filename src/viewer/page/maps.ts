import * as L from 'leaflet';
import type { Region } from '../../raster/cube.js';
import type { TileInfo } from '../contract.js';
import { byId, element } from './dom.js';
import type { Marks } from './draw.js';
import { chunksFor, loadFrame } from './frames.js';
import { LAYERS, OBSERVED } from './layers.js';
import { Loader } from './loader.js';
import { boundsOf, Pane, toPixel, toPlace } from './pane.js';
import { isInside, type Change, type View } from './view.js';

/** The smallest area shown around a pixel or alert, as its side in tile pixels. */
const MIN_VIEW_SIDE = 40;
/** In screen pixels. */
const MIN_FOUND_SIDE = 12;

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

/** The observations beside the chosen layer. The two maps move as one. */
export class Maps {
  readonly loader = new Loader(byId('panes'));
  private readonly panes: Pane[];
  private marks: Marks = { outlines: [] };
  private at: View['at'];
  /** True while the maps are moved by code, so that only the user's moves are passed on. */
  private isPlacing = false;

  constructor(
    private readonly tile: TileInfo,
    private readonly change: Change,
  ) {
    this.panes = ['Observed map', 'Layer map'].map((label) => new Pane(byId('panes'), tile, label));
    this.place();
    for (const pane of this.panes) this.listen(pane);
    const observer = new ResizeObserver(() => {
      this.place();
      change({});
    });
    observer.observe(this.panes[0].map.getContainer());
  }

  update(tile: TileInfo, view: View, marks: Pick<Marks, 'outlines' | 'zones'>): void {
    if (view.at !== this.at) {
      this.at = view.at;
      this.place();
    }
    this.mark({ ...marks, pixel: view.pixel });
    const [{ area, map }] = this.panes;
    const chunks = chunksFor(tile, area, map.getZoom());
    const source = { tile, published: tile.dates.find(({ date }) => date === view.date)!, first: view.first };
    this.loader.want(JSON.stringify([source.published, view.first, view.layer, chunks]), async () => {
      const frames = await Promise.all([OBSERVED, LAYERS[view.layer]].map((layer) => loadFrame(source, layer, chunks)));
      this.panes.forEach((pane, at) => pane.show(frames[at]));
    });
  }

  /** The position that shows `box` with its surroundings. */
  around({ x, y, width, height }: Region): View['at'] {
    const padded = (side: number): number => Math.max(MIN_VIEW_SIDE, 2 * side);
    const zoom = Math.max(
      this.panes[0].map.getBoundsZoom(boundsOf({ x, y, width: padded(width), height: padded(height) })),
      this.panes[0].map.getBoundsZoom(this.whole),
    );
    return [x + width / 2, y + height / 2, rounded(zoom)];
  }

  /** Whether all of `box` is in view, and large enough to find. */
  shows(box: Region): boolean {
    const [{ map }] = this.panes;
    const side = Math.max(box.width, box.height) * 2 ** map.getZoom();
    return map.getBounds().pad(0.02).contains(boundsOf(box)) && side >= MIN_FOUND_SIDE;
  }

  private get whole(): L.LatLngBounds {
    return boundsOf({ x: 0, y: 0, ...this.tile });
  }

  private place(panes = this.panes, at = this.at): void {
    this.isPlacing = true;
    for (const { map } of panes) {
      map.invalidateSize({ pan: false });
      if (at) map.setView(toPlace(at[0], at[1]), at[2], { animate: false });
      else map.setView(toPlace(0, 0), 0, { animate: false }).fitBounds(this.whole, { animate: false });
    }
    this.isPlacing = false;
  }

  private mark(marks: Partial<Marks>): void {
    this.marks = { ...this.marks, ...marks };
    for (const pane of this.panes) pane.mark(this.marks);
  }

  private listen(pane: Pane): void {
    const { map } = pane;
    const position = (): View['at'] => [map.getCenter().lng, map.getCenter().lat, map.getZoom()];
    const inside = (place: L.LatLng) => (isInside(this.tile, toPixel(place)) ? toPixel(place) : undefined);
    const choose = (place: L.LatLng): void => {
      const zone = pane.zoneAt(place);
      this.change({ zone, pixel: zone ? undefined : inside(place), alert: undefined });
    };
    const others = this.panes.filter((other) => other !== pane);
    map.on('move', () => this.isPlacing || this.place(others, position()));
    map.on('moveend', () => {
      if (this.isPlacing) return;
      this.at = position()!.map(rounded) as View['at'];
      this.change({ at: this.at });
    });
    map.on('mousemove', ({ latlng }) => this.mark({ hover: inside(latlng) }));
    map.on('mouseout', () => this.mark({ hover: undefined }));
    map.on('click', ({ latlng }) => choose(latlng));
    map.on('keypress', ({ originalEvent: { key, target } }) => {
      if (key === 'Enter' && target === map.getContainer()) choose(map.getCenter());
    });

    const label = 'Show the whole tile';
    const button = element('button', { className: 'whole leaflet-bar', title: label, ariaLabel: label });
    L.DomEvent.disableClickPropagation(button);
    button.onclick = () => this.change({ at: undefined });
    map.addControl(Object.assign(new L.Control({ position: 'topleft' }), { onAdd: () => button }));
  }
}
