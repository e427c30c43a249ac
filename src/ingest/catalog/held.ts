/** Tells, before anything is fetched, which granules a tile already holds. */
import { scenesIn } from '../../window/admit.js';
import type { Delivery } from '../../window/delivery.js';
import { digestOf } from '../../window/digest.js';
import { sceneKey, type Manifest } from '../../window/manifest.js';
import { sortScenes, succeeds } from '../../window/succession.js';
import type { ItemOptions } from './find.js';
import type { Granule } from './granule.js';
import { unsigned } from './links.js';

/** A digest of what is fetched for a granule. */
export function windowKey({ item, stamp, index, bands }: Granule, { bbox, outline, mask }: ItemOptions): string {
  const hrefs = Object.values(item.assets).map(({ href }) => unsigned(href));
  return digestOf(
    item.id,
    stamp,
    hrefs,
    index,
    bands.map(({ key, band }) => [key, band]),
    mask,
    bbox,
    outline?.digest,
  );
}

/**
 * A digest of the Item that a scene came from, and of how it was read. Hosts are no part of it, so that a provider may
 * move its files.
 */
export function originOf({ item, product, bands, scaling }: Granule, options: ItemOptions): string {
  const paths = Object.values(item.assets).map(({ href }) => unsigned(href).replace(/^\w+:\/\/[^/]+/, ''));
  const { scale, offset, nodata, mask, trustValues, bbox, outline } = options;
  const stated = [scale, offset, nodata, mask, !!trustValues, bbox, outline?.digest];
  return digestOf(item.id, paths, product, bands, scaling, stated);
}

/** A delivery with no scenes still applies new settings, and finishes an update that a crash broke off. */
export function emptyDelivery({ tile, product, index, calendar, grid }: Manifest): Delivery {
  return { tile, product, index, calendar, grid, extentVaries: false, scenes: [] };
}

/**
 * The key under which a tile would record a granule's scene. A successor's has a part of its own, and none if the tile
 * has no use for it.
 */
function keysIn(manifest: Manifest, granules: Granule[]): (string | undefined)[] {
  const { product = '', index } = granules[0];
  const source = { product, layers: [] };
  const scenes = granules.map(({ date, part, stamp }, at) => ({
    date,
    part,
    stamp,
    label: `${at}`,
    files: [],
    source,
  }));
  const delivery = { ...emptyDelivery(manifest), product, index, scenes };
  if (!succeeds(delivery, manifest)) return scenes.map(sceneKey);
  const { overlap, taken } = sortScenes(delivery, manifest);
  const keys = new Map([...overlap, ...taken].map((scene) => [scene.label, sceneKey(scene)]));
  return scenes.map(({ label }) => keys.get(label));
}

/** The granules of one tile that it lacks, holds in an earlier version, or read in another way. */
export function notHeld(granules: Granule[], manifest: Manifest | undefined, options: ItemOptions): Granule[] {
  if (!manifest) return granules;
  const [held, keys] = [scenesIn(manifest), keysIn(manifest, granules)];
  return granules.filter((granule, at) => {
    if (!keys[at]) return false;
    const record = held.get(keys[at]);
    if (!record || granule.index !== manifest.index) return true;
    if (granule.stamp !== record.stamp) return granule.stamp > record.stamp;
    // A scene that came from a file is this granule if they have one production timestamp.
    return record.origin ? record.origin !== originOf(granule, options) : granule.stamp === '';
  });
}
