/** What a tile's manifest adds to a delivery, so that one event is read as it would be among the whole series. */
import { isOnCalendar, toDay } from '../raster/calendar.js';
import { scenesIn } from './admit.js';
import type { Delivery, Scene } from './delivery.js';
import { sceneKey, type Manifest } from './manifest.js';
import { settleOffsets } from './scene-offset.js';
import { readingDigest, type SceneRecord } from './scene-record.js';
import { isComputed, isQualityRole, withSentinelOffset } from './scene-source.js';
import { hasMergedDates } from './timeline.js';

/** A longer step is more likely a mistyped date than a pause in a live series. */
const MAX_STEP_DAYS = 120;

/** The tile's stored scenes, except those that `scenes` would replace. */
function otherScenes(manifest: Manifest | undefined, scenes: readonly Scene[]): SceneRecord[] {
  const keys = new Set(scenes.map(sceneKey));
  return manifest?.composites.flatMap((composite) => composite.scenes.filter((one) => !keys.has(sceneKey(one)))) ?? [];
}

/**
 * The stored scenes to compare `scenes` with. If one of them corrects how a stored scene was read, the others that
 * were read in that way are wrong too, and are left out.
 */
export function referenceScenes(manifest: Manifest | undefined, scenes: readonly Scene[]): SceneRecord[] {
  const held = scenesIn(manifest);
  const corrected = new Set(
    scenes.flatMap((scene) => {
      const reading = held.get(sceneKey(scene))?.reading;
      return reading && reading !== readingDigest(scene.source) ? reading : [];
    }),
  );
  return otherScenes(manifest, scenes).filter(({ reading = '' }) => !corrected.has(reading));
}

function withOffsetsOf(history: SceneRecord[], scenes: Scene[]): Scene[] {
  const open = scenes.filter(({ source }) => source.offsetOpen);
  if (open.length === 0) return scenes;
  const settled = settleOffsets(
    open.map(({ date, source }) => ({ date, ...source.offsetEvidence })),
    history.flatMap(({ date, offsetEvidence }) => (offsetEvidence ? { date, ...offsetEvidence } : [])),
  );
  const has = new Map(open.map((scene, at) => [scene, settled[at].has]));
  return scenes.map((scene) =>
    has.has(scene) ? { ...scene, source: withSentinelOffset(scene.source, has.get(scene)!) } : scene,
  );
}

/** An index whose quality layer is missing does not show its product. It takes the tile's, if its dates fit the tile. */
function withProductOf(manifest: Manifest, delivery: Delivery): Delivery {
  const { product, calendar, composites } = manifest;
  const takesAnyDate = calendar === 'irregular' || hasMergedDates(composites);
  const fits = ({ date, source }: Scene): boolean =>
    !isComputed(source) && (takesAnyDate || isOnCalendar('8-day', date));
  if (!delivery.productGuessed || delivery.product !== 'index' || !delivery.scenes.every(fits)) return delivery;
  const scenes = delivery.scenes.map((scene) => ({ ...scene, source: { ...scene.source, product } }));
  return { ...delivery, product, scenes };
}

/** The delivery, with what its own files could not show: its product, its quality layer and Sentinel-2's offset. */
export function withHistory<Given extends Delivery>(given: Given, manifest: Manifest | undefined): Given {
  const history = otherScenes(manifest, given.scenes);
  const hasQuality = history.some(({ roles }) => roles.split('+').some(isQualityRole));
  const delivery = manifest && hasQuality ? withProductOf(manifest, given) : given;
  const scenes = withOffsetsOf(history, delivery.scenes).map((scene) => {
    const lacksQuality = hasQuality && !scene.source.layers.some(({ role }) => isQualityRole(role));
    return lacksQuality ? { ...scene, source: { ...scene.source, unchecked: true } } : scene;
  });
  return { ...given, product: delivery.product, scenes };
}

/** A warning if the first of `scenes` that follows the tile's newest composite lies far beyond it. */
export function noteOnJump(scenes: readonly Scene[], manifest: Manifest | undefined): string | undefined {
  let newest = manifest?.composites.at(-1)?.date;
  if (!newest) return undefined;
  for (const { date, label } of scenes.filter((scene) => scene.date > newest!)) {
    const days = toDay(date) - toDay(newest);
    if (days > MAX_STEP_DAYS) {
      const cause = `${label} is dated ${date}, ${days} days after the newest date of tile ${manifest!.tile}, ${newest}.`;
      return `${cause} If that is wrong, run: verdure store retract STORE --tile ${manifest!.tile} --date ${date}`;
    }
    newest = date;
  }
  return undefined;
}
