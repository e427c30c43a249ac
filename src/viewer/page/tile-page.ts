import type { MappedAlert, TileInfo } from '../contract.js';
import { outlinesOf } from './alert-choice.js';
import { AlertList } from './alert-list.js';
import { about, getJson } from './client.js';
import { Controls } from './controls.js';
import { byId, counted } from './dom.js';
import { Loader } from './loader.js';
import { Maps } from './maps.js';
import { announce } from './notices.js';
import { PixelPanel } from './pixel-panel.js';
import { Timeline } from './timeline.js';
import { dateOn, formatView, parseView, type Change, type View } from './view.js';

/** Browsers limit how often a page may change its address. */
const ADDRESS_MS = 350;

/** One tile's page. Each component reports the user's choices through `change`, which then updates all of them. */
export class TilePage {
  private view: View;
  private alerts?: MappedAlert[];
  private saving?: ReturnType<typeof setTimeout>;
  private readonly alertLoader = new Loader(byId('alerts'));
  private readonly maps: Maps;
  private readonly timeline: Timeline;
  private readonly panel: PixelPanel;
  private readonly list: AlertList;
  private readonly controls: Controls;

  constructor(private tile: TileInfo) {
    this.view = parseView(location.search, tile);
    const { change } = this;
    this.maps = new Maps(tile, change);
    this.timeline = new Timeline(change, () => this.maps.loader.isBusy);
    this.panel = new PixelPanel(tile, change);
    this.list = new AlertList(change, (alert) => this.jump(alert));
    this.controls = new Controls(tile, change, (pixel) =>
      change({ pixel, alert: undefined, at: this.maps.around({ x: pixel[0], y: pixel[1], width: 1, height: 1 }) }),
    );
    change({});
  }

  /** Apply the tile's latest state. If the newest date was shown, move on to the new newest date. */
  refresh(tile: TileInfo): void {
    const { generation, alertsVersion, dates } = this.tile;
    // Generations only rise, so the store was replaced and everything loaded is stale.
    if (tile.generation < generation) return location.reload();
    if (tile.generation === generation && tile.alertsVersion === alertsVersion) return;
    const added = tile.dates.length - dates.length;
    if (added > 0) announce(`${counted(added, 'new date')} published. The newest is ${tile.dates.at(-1)!.date}.`);
    this.tile = tile;
    this.change({ date: dateOn(tile, this.view.date === dates.at(-1)!.date ? '9999' : this.view.date) });
  }

  private readonly change: Change = (part) => {
    const [tile, view] = [this.tile, (this.view = { ...this.view, ...part })];
    this.alertLoader.want(tile.alertsVersion, () => this.loadAlerts());
    for (const shown of [this.controls, this.timeline, this.panel]) shown.update(tile, view);
    this.list.update(this.alerts, view);
    this.maps.update(tile, view, outlinesOf(this.list.chosen, view));
    this.saving ??= setTimeout(() => {
      this.saving = undefined;
      history.replaceState(null, '', formatView(this.view, tile.tile));
    }, ADDRESS_MS);
  };

  private async loadAlerts(): Promise<void> {
    const alerts = await getJson<MappedAlert[]>('alerts', about(this.tile));
    // An address that names an alert and no place is a link to that alert.
    const isLink = !this.alerts && !this.view.at && !this.view.pixel;
    const linked = alerts.find(({ id }) => id === this.view.alert);
    this.alerts = alerts;
    if (isLink && linked) return this.jump(linked);
    if (isLink && this.view.alert) announce('The alert in this link is no longer listed.');
    this.change({});
  }

  private jump({ id, pixel, box, confirmedOn, onset }: MappedAlert): void {
    this.timeline.play(false);
    this.change({ alert: id, pixel, at: this.maps.around(box), date: dateOn(this.tile, confirmedOn ?? onset) });
    byId('maps').scrollIntoView({ block: 'nearest' });
  }
}
