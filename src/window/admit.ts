import { VerdureError } from '../errors.js';
import { describeMismatch, offsetIn, sameGrid } from '../raster/align.js';
import { isIsoDate, isOnCalendar, nearestOnCalendar, plausibleDates } from '../raster/calendar.js';
import type { Delivery, Scene } from './delivery.js';
import { sceneKey, type Manifest } from './manifest.js';
import { readingDigest, type SceneRecord } from './scene-record.js';
import { isComputed } from './scene-source.js';

export const rolesOf = (scene: Scene): string =>
  scene.source.layers
    .map(({ role }) => role)
    .sort()
    .join('+');

export function scenesIn(manifest: Manifest | undefined): Map<string, SceneRecord> {
  return new Map(manifest?.composites.flatMap(({ scenes }) => scenes.map((scene) => [sceneKey(scene), scene])));
}

/**
 * The scenes worth decoding. The rest are known to be duplicates, or older than what the tile holds.
 * A scene without a production timestamp is always decoded, since only its pixels show whether it is a duplicate.
 * Throws `INPUT` when the delivery does not belong to the tile.
 */
export function admit(delivery: Delivery, manifest: Manifest | undefined): Scene[] {
  for (const scene of delivery.scenes) checkDate(scene, delivery);
  if (manifest && delivery.scenes.length > 0) checkBelongs(delivery, manifest);
  const held = scenesIn(manifest);
  return delivery.scenes.filter((scene) => {
    const record = held.get(sceneKey(scene));
    if (!record) return true;
    if (scene.stamp !== record.stamp) return scene.stamp > record.stamp;
    if (scene.origin && scene.origin !== record.origin) return true;
    // The same scene sent again without its quality layer must not displace the one that had it.
    const moreLayers = scene.source.layers.length - record.roles.split('+').length;
    // Format 1 did not record how a scene was read. Only what the user states can be a correction of that.
    const readAnew = record.reading ? record.reading !== readingDigest(scene.source) : !!scene.source.stated;
    return moreLayers >= 0 && (scene.stamp === '' || rolesOf(scene) !== record.roles || readAnew);
  });
}

function checkDate({ date, label }: Scene, { calendar }: Delivery): void {
  const [earliest, latest] = plausibleDates();
  if (!isIsoDate(date) || date < earliest || date > latest) {
    throw new VerdureError(
      'INPUT',
      `${label} is dated ${date}, outside ${earliest} to ${latest}. Correct its name, or give --dates FILE.`,
    );
  }
  if (calendar !== 'irregular' && !isOnCalendar(calendar, date)) {
    const nearest = nearestOnCalendar(calendar, date);
    throw new VerdureError(
      'INPUT',
      `${label} is dated ${date}, but no composite starts then. The nearest is ${nearest}.`,
    );
  }
}

function checkBelongs(delivery: Delivery, manifest: Manifest): void {
  const { label, source } = delivery.scenes[0];
  const kind = ({ product, index }: Delivery | Manifest): string => `${product} ${index.toUpperCase()}`;
  // A tile that began without its quality layer learns its product from the first scene that has one.
  const learnsProduct =
    delivery.productGuessed && manifest.product === 'index' && delivery.index === manifest.index && !isComputed(source);
  if (kind(delivery) !== kind(manifest) && !learnsProduct) {
    const cause = `${label} is ${kind(delivery)}, but tile ${manifest.tile} holds ${kind(manifest)}.`;
    throw new VerdureError('INPUT', `${cause} Give it its own --tile, or name the product with --product.`);
  }
  if (!sameGrid(delivery.grid, manifest.grid) && !(delivery.extentVaries && overlaps(delivery, manifest))) {
    throw new VerdureError('INPUT', describeMismatch(label, delivery.grid, manifest.tile, manifest.grid));
  }
}

function overlaps({ grid }: Delivery, { grid: tile }: Manifest): boolean {
  const at = offsetIn(grid, tile);
  return !!at && at.x < tile.width && at.y < tile.height && at.x + grid.width > 0 && at.y + grid.height > 0;
}
