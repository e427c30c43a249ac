import type { Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import type { Scenario } from './protocols.js';
import type { Example, TrialResult } from './trial.js';

/** The most pixels in an error map. It bounds both memory and the report's size. */
const MAP_PIXELS = 256 * 256;
const EXAMPLES = 4;

/** What the report draws: error maps and a few pixels' series, for each scenario. */
export class Gallery {
  /** Whether a map shows the whole tile. For a large tile it shows the sample areas side by side instead. */
  readonly isWhole: boolean;
  readonly size: Size;
  /** Where each sample area lies in a map. Areas that do not fit are left out. */
  readonly frames: Region[];
  /** Error maps by scenario name, one for each candidate. A pixel holds its MAE, or NaN if it was not scored. */
  readonly maps = new Map<string, Float32Array[]>();
  private readonly examples = new Map<string, Example[]>();

  constructor(
    tile: Size,
    private readonly areas: Region[],
    areaSize: number,
  ) {
    const covered = areas.reduce((pixels, { width, height }) => pixels + width * height, 0);
    this.isWhole = tile.width * tile.height <= Math.min(MAP_PIXELS, 4 * covered);
    const shown = this.isWhole ? areas : areas.slice(0, MAP_PIXELS / areaSize ** 2);
    const [columns, pitch] = [Math.ceil(Math.sqrt(shown.length)), areaSize + 1];
    this.frames = shown.map((area, at) =>
      this.isWhole ? area : { ...area, x: pitch * (at % columns), y: pitch * Math.floor(at / columns) },
    );
    const sheet = { width: pitch * columns - 1, height: pitch * Math.ceil(shown.length / columns) - 1 };
    this.size = this.isWhole ? { width: tile.width, height: tile.height } : sheet;
  }

  /** How many example pixels to take from this sample area. They are shared evenly between the areas. */
  examplesWanted(area: number): number {
    const before = (at: number): number => Math.ceil((EXAMPLES * at) / this.areas.length);
    return before(area + 1) - before(area);
  }

  examplesOf(scenario: string): Example[] {
    return (this.examples.get(scenario) ?? []).toSorted((a, b) => a.y - b.y || a.x - b.x);
  }

  add(area: number, { name }: Scenario, { scores, examples }: TrialResult): void {
    this.examples.set(name, [...this.examplesOf(name), ...examples]);
    const { width, height } = this.size;
    const maps = this.maps.get(name) ?? scores.map(() => new Float32Array(width * height).fill(NaN));
    this.maps.set(name, maps);
    const frame = this.frames.at(area);
    scores.forEach(({ errors }, at) => {
      for (let row = 0; frame && row < frame.height; row++) {
        maps[at].set(errors.subarray(row * frame.width, (row + 1) * frame.width), (frame.y + row) * width + frame.x);
      }
    });
  }
}
