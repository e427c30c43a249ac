import { concatMap, type OperatorFunction } from 'rxjs';
import { VerdureError } from '../errors.js';
import { toDay } from '../raster/calendar.js';
import { SCALE } from '../raster/cube.js';
import { firstAndCount } from '../util/collections.js';
import { admit, rolesOf } from '../window/admit.js';
import type { Scene } from '../window/delivery.js';
import { checkScene, maskedValuesIn, spikesIn } from '../window/scene-checks.js';
import { noteOnJump, referenceScenes, withHistory } from '../window/scene-history.js';
import { readingDigest, type SceneRecord } from '../window/scene-record.js';
import type { SceneReport, SetAside } from '../window/scene-report.js';
import { statsFrom } from '../window/scene-stats.js';
import { decodeScenes, toSpool, type SpooledScene } from './decode-scenes.js';
import type { Decoded, Opened } from './update.js';

/**
 * Emits each update once its new scenes are decoded into the scratch folder and checked, with a record of each that
 * passed. Nothing has been written to the store yet, so a bad file leaves it untouched.
 */
export function decode(): OperatorFunction<Opened, Decoded> {
  return concatMap(async (update) => {
    const manifest = update.previous?.manifest;
    const request = withHistory(update.request, manifest);
    const spooled = admit(request, manifest).map(toSpool);
    await decodeScenes(update, spooled, true);
    const notes = [...notesOnQuality(spooled, update.request.scenes), ...(await dropMaskedValues(update, spooled))];
    notes.push(...notesOnSpikes(spooled));

    const verdicts = checkScenes(update, spooled);
    const setAside = verdicts.filter((verdict) => !!verdict);
    if (setAside.length > 1 && setAside.length === request.scenes.length) {
      throw new VerdureError('INPUT', `None of the ${setAside.length} scenes can be used. ${setAside[0].reason}`);
    }
    const sound = spooled.filter((_, at) => !verdicts[at]);
    const kept = await closeGaps(update, sound);
    const jump = noteOnJump(
      sound.map(({ scene }) => scene),
      manifest,
    );
    const checks: SceneReport = { setAside, notes: jump ? [...notes, jump] : notes, dateJump: !!jump };
    const outOfRange = kept.reduce((sum, { sums }) => sum + sums.outOfRange, 0);
    update.stopwatch.lap('decode');
    return { ...update, request, scenes: kept.map(recordOf), outOfRange, checks };
  });
}

function recordOf({ scene, sums }: SpooledScene): SceneRecord {
  const { date, part, stamp, source, origin } = scene;
  const digest = `${sums.values.toString(36)}.${sums.flags.toString(36)}`;
  const record = {
    date,
    part,
    stamp,
    roles: rolesOf(scene),
    digest,
    reading: readingDigest(source),
    ...(origin && { origin }),
  };
  return { ...record, stats: statsFrom(sums), ...(source.offsetEvidence && { offsetEvidence: source.offsetEvidence }) };
}

/** Discovery has noted a missing quality layer only if the delivery itself showed that the series has one. */
function notesOnQuality(spooled: SpooledScene[], given: Scene[]): string[] {
  const labels = spooled.filter(({ scene }) => scene.source.unchecked).map(({ scene }) => scene.label);
  if (labels.length === 0 || given.some(({ source }) => source.unchecked)) return [];
  return [
    `${firstAndCount(labels)} lacks the quality layer that its tile has, so its values are marginal. Add it, or check --mask.`,
  ];
}

/** Decode again, without them, the scenes whose masked pixels hold a number that is not tagged. Returns the notes. */
async function dropMaskedValues(update: Opened, spooled: SpooledScene[]): Promise<string[]> {
  const again = spooled.flatMap(({ scene, slot, sums, fault }) => {
    const masked = fault ? [] : maskedValuesIn(scene, sums);
    return masked.length > 0 ? toSpool({ ...scene, source: { ...scene.source, masked } }, slot) : [];
  });
  if (again.length === 0) return [];
  await decodeScenes(update, again, false);
  for (const one of again) spooled[one.slot] = one;
  const [labels, stored] = describeSpike(again, again[0].scene.source.masked![0]);
  const cause = `In ${labels}, many pixels are exactly ${stored}, so they are taken as masked.`;
  return [`${cause} Give --nodata ${stored} to confirm that, or --trust-values to keep them.`];
}

/** A note on the round numbers that are still too common, since they were not taken as masked. */
function notesOnSpikes(spooled: SpooledScene[]): string[] {
  const spiked = spooled.filter(({ scene, sums, fault }) => !fault && spikesIn(scene, sums).length > 0);
  if (spiked.length === 0) return [];
  const [labels, stored] = describeSpike(spiked, spikesIn(spiked[0].scene, spiked[0].sums)[0]);
  return [`In ${labels}, many pixels are exactly ${stored}. If they were masked, give --nodata ${stored}.`];
}

/** The scenes' labels, and the number that the first of them stores for `value`. */
function describeSpike(some: SpooledScene[], value: number): [labels: string, stored: number] {
  const [{ scale, offset }] = some[0].scene.source.layers;
  return [
    firstAndCount(some.map(({ scene }) => scene.label)),
    Number(((value / SCALE - offset) / scale).toPrecision(6)),
  ];
}

/** For each scene, why it is set aside, if it is. */
function checkScenes({ previous }: Opened, spooled: SpooledScene[]): (SetAside | undefined)[] {
  const scenes = spooled.map(({ scene }) => scene);
  const references = [
    ...referenceScenes(previous?.manifest, scenes).flatMap(({ date, stats }) =>
      stats ? { day: toDay(date), ...stats } : [],
    ),
    ...spooled.flatMap(({ scene, sums, fault }) => (fault ? [] : { day: toDay(scene.date), ...statsFrom(sums) })),
  ];
  return spooled.map(({ scene, sums, fault }) => {
    const { date, label } = scene;
    return fault ? { date, label, cause: 'unreadable', reason: fault } : checkScene(scene, sums, references);
  });
}

/** Later steps find a scene's pixels by its place in the list, so move the last scenes into the slots left empty. */
async function closeGaps(update: Opened, sound: SpooledScene[]): Promise<SpooledScene[]> {
  const used = new Set(sound.map(({ slot }) => slot));
  const empty = [...sound.keys()].filter((slot) => !used.has(slot));
  const staying = sound.slice(0, sound.length - empty.length);
  const moved = empty.map((slot, at) => toSpool(sound[staying.length + at].scene, slot));
  await decodeScenes(update, moved, false);
  const fault = moved.find((one) => one.fault)?.fault;
  if (fault) throw new VerdureError('INPUT', fault);
  return [...staying, ...moved].sort((a, b) => a.slot - b.slot);
}
