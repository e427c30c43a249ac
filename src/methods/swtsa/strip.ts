import type { Cube, Region } from '../../raster/cube.js';
import type { SwtsaKernel } from './kernel.js';

/** The kernel's copy of some whole rows of a cube, through all its composites. */
export class Strip {
  private y = 0;
  private height = 0;

  constructor(
    private readonly kernel: SwtsaKernel,
    private readonly cube: Cube,
  ) {}

  /** Make `region` the kernel's patch. Patches side by side share one copy. */
  select({ x, y, width, height }: Region): void {
    const { kernel, cube } = this;
    kernel.selectPatch(x, width, height);
    if (y === this.y && height === this.height) return;
    [this.y, this.height] = [y, height];
    const size = height * cube.width;
    const values = this.values();
    const flags = new Uint8Array(kernel.memory.buffer, kernel.stripFlags.value);
    for (let t = 0; t < cube.days.length; t++) {
      const start = (t * cube.height + y) * cube.width;
      values.set(cube.values.subarray(start, start + size), t * size);
      flags.set(cube.flags.subarray(start, start + size), t * size);
    }
  }

  /** Copy `region` of composites `from` on back to the cube. */
  copyBack({ x, y, width, height }: Region, from: number): void {
    const { cube } = this;
    const values = this.values();
    for (let t = from; t < cube.days.length; t++) {
      for (let row = y; row < y + height; row++) {
        const start = (t * this.height + row - this.y) * cube.width + x;
        cube.values.set(values.subarray(start, start + width), (t * cube.height + row) * cube.width + x);
      }
    }
  }

  private values(): Int16Array {
    return new Int16Array(this.kernel.memory.buffer, this.kernel.stripValues.value);
  }
}
