import type { Size } from '../raster/blocks.js';
import { toDay } from '../raster/calendar.js';
import { Flag, NODATA, planeOf, SCALE, type Cube, type Plane } from '../raster/cube.js';
import { gatherPlanes, scatterPlanes, type PlaneSet, type StateObjects, type StoredPlane } from '../store/planes.js';
import { decodePlanes } from '../store/state-object.js';
import { withFile } from '../util/files.js';
import { recycledArray } from '../util/recycled.js';
import { scenesObject, spanObject } from '../window/manifest.js';
import { emptyPlane, mergeScenes, observationsIn } from '../window/merge.js';
import type { Change, WindowPlan } from '../window/plan.js';
import type { Correction } from '../window/succession.js';
import { readScene } from './spool.js';

const NO_FILE = -1;

/** Bring a successor's values to the scale of the tile's own product, in place. */
function correct(plane: Plane, correction: Correction | undefined): Plane {
  if (!correction) return plane;
  const { values } = plane;
  for (let cell = 0; cell < values.length; cell++) {
    if (values[cell] === NODATA) continue;
    const value = Math.round(correction.gain * values[cell] + correction.offset * SCALE);
    values[cell] = Math.max(-SCALE, Math.min(SCALE, value));
  }
  return plane;
}

/** One block's window in memory, read from state objects and written back to them. */
export class BlockWindow {
  readonly cube: Cube;
  private readonly cells: number;
  /** The window's planes by date, and those before it that share a span which is written again. */
  private readonly planes: Map<string, StoredPlane>;
  private readonly merged: Record<string, PlaneSet> = {};
  /** Those of the objects in `keep` that had to be decoded. */
  readonly decoded: Record<string, PlaneSet> = {};

  /** `label` names the block's state in messages. The objects in `keep` are put in shared memory, for the next update. */
  constructor(
    private readonly plan: WindowPlan,
    { width, height }: Size,
    private readonly objects: StateObjects,
    private readonly label: string,
    private readonly keep: readonly string[] = [],
  ) {
    const { dates, perYear } = plan;
    this.cells = width * height;
    const length = dates.length * this.cells;
    const [values, flags] = [recycledArray(Int16Array, length), recycledArray(Uint8Array, length)];
    this.cube = { width, height, perYear, days: dates.map(toDay), values, flags };
    this.planes = new Map(dates.map((date, t) => [date, planeOf(this.cube, t)]));

    const absent = new Set(dates);
    for (const span of new Set(dates.map(spanObject))) {
      this.read(span, (date) => {
        absent.delete(date);
        const isKept = plan.spans.includes(span) && !plan.dropped.includes(date);
        if (isKept && !this.planes.has(date)) this.planes.set(date, emptyPlane(this.cells));
        return this.planes.get(date);
      });
    }
    for (const date of absent) {
      this.planes.get(date)?.values.fill(NODATA);
      this.planes.get(date)?.flags.fill(Flag.missing);
    }
    this.cube.screened = dates.map((date) => this.planes.get(date)?.screened);
  }

  /** Bring the changed composites up to date. `path` is the file of the decoded scenes, if there are any. */
  admit(path: string): void {
    const { changes } = this.plan;
    const apply = (file: number): void => {
      for (const change of changes) {
        const { at, scenes } = change;
        if (this.cube.screened) this.cube.screened[at] = undefined;
        const decoded = scenes.length === 1 ? scenes[0].decoded : undefined;
        if (scenes.length === 0) mergeScenes([emptyPlane(this.cells)], planeOf(this.cube, at));
        else if (decoded !== undefined) correct(readScene(file, decoded, planeOf(this.cube, at)), change.correction);
        else this.merge(file, change);
      }
    };
    if (changes.some(({ scenes }) => scenes.some(({ decoded }) => decoded !== undefined))) withFile(path, 'r', apply);
    else apply(NO_FILE);
  }

  /** The state objects that this update writes. */
  save(): Record<string, PlaneSet> {
    this.plan.dates.forEach((date, t) => (this.planes.get(date)!.screened = this.cube.screened?.[t]));
    const planes = [...this.planes].sort(([a], [b]) => (a < b ? -1 : 1));
    const span = (name: string) =>
      gatherPlanes(
        planes.filter(([date]) => spanObject(date) === name),
        this.keep.includes(name),
      );
    return { ...this.merged, ...Object.fromEntries(this.plan.spans.map((name) => [name, span(name)])) };
  }

  private merge(file: number, { at, scenes, correction }: Change): void {
    const name = scenesObject(this.plan.dates[at]);
    const composite = planeOf(this.cube, at);
    const held = new Map<string, Plane>();
    this.read(name, (key) => held.set(key, emptyPlane(this.cells)).get(key));
    // A composite that had only one scene has no scenes object, so that scene is taken from the composite itself.
    const planes = scenes.map(({ key, decoded }): [string, Plane] => [
      key,
      decoded === undefined
        ? (held.get(key) ?? observationsIn(composite))
        : correct(readScene(file, decoded, emptyPlane(this.cells)), correction),
    ]);
    mergeScenes([...new Map(planes).values()], composite);
    this.merged[name] = gatherPlanes(planes);
  }

  private read(name: string, target: (key: string) => StoredPlane | undefined): void {
    const object = this.objects[name];
    if (!object) return;
    if (!(object instanceof Uint8Array)) return scatterPlanes(object, target);
    const isKept = this.keep.includes(name) && !this.plan.spans.includes(name);
    const set = decodePlanes(object, `${this.label}, object ${name},`, isKept);
    scatterPlanes(set, target);
    if (isKept) this.decoded[name] = set;
  }
}
