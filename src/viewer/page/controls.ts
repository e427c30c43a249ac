import { messageOf } from '../../errors.js';
import type { Pixel, TileInfo, TileState } from '../contract.js';
import { about, getJson } from './client.js';
import { byId, counted, element } from './dom.js';
import { LAYER_NAMES, LAYERS } from './layers.js';
import { announce } from './notices.js';
import type { Change, View } from './view.js';

const SWITCHES = ['first', 'outlines', 'borders'] as const;

/** The layer buttons, the switches, the line about the tile, and the search for a place. */
export class Controls {
  private readonly layers = LAYER_NAMES.map((value) => element('input', { type: 'radio', name: 'layer', value }));

  constructor(tile: TileInfo, change: Change, goTo: (pixel: Pixel) => void) {
    LAYER_NAMES.forEach((layer, at) => {
      this.layers[at].onchange = () => change({ layer });
      byId('layers').append(element('label', { title: LAYERS[layer].meaning }, this.layers[at], LAYERS[layer].title));
    });
    for (const name of SWITCHES) {
      byId(name).onchange = () => change({ [name]: byId<HTMLInputElement>(name).checked });
    }
    byId('place').hidden = tile.metres === null;
    byId('place').onsubmit = (event) => {
      event.preventDefault();
      findPixel(tile, byId<HTMLInputElement>('lon-lat').value).then(goTo, (error) => announce(messageOf(error)));
    };
  }

  update({ index, width, height, metres, crs, dates, method, zones }: TileState, view: View): void {
    for (const input of [this.layers[LAYER_NAMES.indexOf('zones')], byId('borders')])
      input.parentElement!.hidden = !zones;
    for (const input of this.layers) input.checked = input.value === view.layer;
    for (const name of SWITCHES) byId<HTMLInputElement>(name).checked = view[name];
    const size = `${width} × ${height} pixels${metres ? ` of ${Number(metres.toPrecision(3))} m` : ''}`;
    byId('about').textContent = [index.toUpperCase(), size, crs, counted(dates.length, 'date'), method].join(' · ');
  }
}

async function findPixel(tile: TileInfo, text: string): Promise<Pixel> {
  const [, lon, lat] = /^\s*([-+\d.]+)[\s,;]+([-+\d.]+)\s*$/.exec(text.replaceAll('−', '-')) ?? [];
  if (!lon) throw new Error('Give longitude, then latitude, in degrees: -107.05, 25.99');
  return getJson<Pixel>('place', { ...about(tile), lon, lat });
}
