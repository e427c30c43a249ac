import type { MappedAlert, TileState, ZoneEntry } from '../contract.js';
import { outlinesOf } from './alert-choice.js';
import { AlertList } from './alert-list.js';
import { BulletinDialog } from './bulletin-dialog.js';
import { about, getJson } from './client.js';
import { Controls } from './controls.js';
import { byId, counted } from './dom.js';
import { Loader } from './loader.js';
import { Maps } from './maps.js';
import { announce } from './notices.js';
import { PixelPanel } from './pixel-panel.js';
import { ReviewForm } from './review-form.js';
import { Timeline } from './timeline.js';
import { dateOn, formatView, parseView, type Change, type View } from './view.js';
import { ZonePanel } from './zone-panel.js';
import { ZoneTable } from './zone-table.js';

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
  private readonly zones: ZoneTable;
  private readonly zonePanel: ZonePanel;
  private readonly bulletin: BulletinDialog;

  constructor(private tile: TileState) {
    this.view = parseView(location.search, tile);
    const { change } = this;
    this.maps = new Maps(tile, change);
    this.timeline = new Timeline(change, () => this.maps.loader.isBusy || this.zones.loader.isBusy);
    this.panel = new PixelPanel(tile, change);
    this.list = new AlertList(change, (alert) => this.jump(alert), new ReviewForm(() => this.reloadAlerts()));
    this.zones = new ZoneTable(change, (zone) => this.goToZone(zone));
    this.zonePanel = new ZonePanel(change);
    this.bulletin = new BulletinDialog(change);
    this.controls = new Controls(tile, change, (pixel) =>
      change({
        pixel,
        zone: undefined,
        alert: undefined,
        at: this.maps.around({ x: pixel[0], y: pixel[1], width: 1, height: 1 }),
      }),
    );
    change({});
  }

  /** Apply the tile's latest state. If the newest date was shown, move on to the new newest date. */
  refresh(tile: TileState): void {
    const { generation, dates } = this.tile;
    // Generations only rise, so the store was replaced and everything loaded is stale.
    if (tile.generation < generation) return location.reload();
    // Without zones, parts of the view mean nothing, and are dropped when it is read again.
    if (this.tile.zones && !tile.zones) return location.reload();
    if (JSON.stringify(tile) === JSON.stringify(this.tile)) return;
    const added = tile.dates.length - dates.length;
    if (added > 0) announce(`${counted(added, 'new date')} published. The newest is ${tile.dates.at(-1)!.date}.`);
    this.tile = tile;
    this.change({ date: dateOn(tile, this.view.date === dates.at(-1)!.date ? '9999' : this.view.date) });
  }

  private readonly change: Change = (part) => {
    const [tile, view] = [this.tile, (this.view = { ...this.view, ...part })];
    this.alertLoader.want([tile.alertsVersion, tile.reviewsVersion, tile.zones?.set].join(), () => this.loadAlerts());
    for (const shown of [this.controls, this.timeline, this.panel, this.zones, this.bulletin]) shown.update(tile, view);
    this.zonePanel.update(tile, view, this.alerts);
    this.list.update(this.alerts, view);
    this.maps.update(tile, view, { outlines: outlinesOf(this.list.chosen, view), zones: this.zones.marks });
    this.saving ??= setTimeout(() => {
      this.saving = undefined;
      history.replaceState(null, '', formatView(this.view, tile.tile));
    }, ADDRESS_MS);
  };

  private async loadAlerts(): Promise<void> {
    const alerts = await getJson<MappedAlert[]>('alerts', about(this.tile));
    // An address that names an alert and no place is a link to that alert.
    const isLink = !this.alerts && !this.view.at && !this.view.pixel && !this.view.zone;
    const linked = alerts.find(({ id }) => id === this.view.alert);
    this.alerts = alerts;
    if (isLink && linked) return this.jump(linked);
    if (isLink && this.view.alert) announce('The alert in this link is no longer listed.');
    this.change({});
  }

  /** Show this page's own review without waiting for the next poll. */
  private async reloadAlerts(): Promise<void> {
    this.refresh(await getJson<TileState>('tile', about(this.tile)));
  }

  private goToZone({ id, tiles }: ZoneEntry): void {
    const { date, layer, at } = this.view;
    if (tiles.length > 0 && !tiles.includes(this.tile.tile)) {
      location.search = String(new URLSearchParams({ tile: tiles[0], date, layer, zone: id }));
      return;
    }
    const box = this.zones.marks?.shapes.find((shape) => shape.id === id)?.box;
    const isInView = !box || this.maps.shows(box);
    this.change({ zone: id, pixel: undefined, alert: undefined, at: isInView ? at : this.maps.around(box) });
    byId('zone').scrollIntoView({ block: 'nearest' });
  }

  private jump({ id, pixel, box, confirmedOn, onset }: MappedAlert): void {
    this.timeline.play(false);
    const date = dateOn(this.tile, confirmedOn ?? onset);
    // The zones' colours would hide the change itself.
    const layer = this.view.layer === 'zones' ? 'filled' : this.view.layer;
    this.change({ alert: id, pixel, zone: undefined, at: this.maps.around(box), date, layer });
    byId('maps').scrollIntoView({ block: 'nearest' });
  }
}
