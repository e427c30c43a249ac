import type { Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import { belongTogether, decodeEvents, Layer, type BlockEvents, type Change, type Patch } from './events.js';
import { isLargeEnough, type AlertOptions } from './options.js';
import { Sets } from './union-find.js';

/** For each layer of a tile. */
const MOST_GROUPS = 50_000;

export interface Block extends BlockEvents {
  region: Region;
  /** The number of patches in the blocks before it. */
  offset: number;
}

export interface Part {
  block: Block;
  patch: Patch;
}

/** Patches joined across the edges of blocks, large enough for an alert. */
export interface Group {
  layer: number;
  parts: Part[];
  pixels: number;
  /** For alerted pixels that hold confirmed groups, the largest of those. It speaks for them. */
  core?: Group;
}

/** The groups of a tile, largest first. */
export function groupsOf(
  given: readonly { region: Region; events: Uint8Array }[],
  raster: Size,
  options: AlertOptions,
): { groups: Group[]; omitted: number } {
  const parts: Part[] = [];
  const blocks = given
    .toSorted((a, b) => a.region.y - b.region.y || a.region.x - b.region.x)
    .map(({ region, events }): Block => {
      const block = { ...decodeEvents(events), region, offset: parts.length };
      for (const patch of block.patches) parts.push({ block, patch });
      return block;
    });

  const sets = new Sets(parts.length);
  const blockAt = new Map(blocks.map((block) => [`${block.region.x},${block.region.y}`, block]));
  for (const block of blocks) {
    const { x, y, width, height } = block.region;
    joinAcross(sets, block, blockAt.get(`${x + width},${y}`), 'column');
    joinAcross(sets, block, blockAt.get(`${x},${y + height}`), 'row');
  }

  const { byRoot, omitted } = largestGroups(parts, sets, raster.width * raster.height === 1, options);
  const groups = [...byRoot.values()];
  for (const group of groups.filter(({ layer }) => layer === Layer.confirmed)) {
    for (const { block, patch } of group.parts) {
      const holder = patch.within < 0 ? undefined : byRoot.get(sets.rootOf(block.offset + patch.within));
      if (holder && group.pixels > (holder.core?.pixels ?? 0)) holder.core = group;
    }
  }
  return { groups, omitted: omitted + sum(blocks, (block) => block.omitted) };
}

/** The sets that are large enough and within the limit, by their roots. The others cost no more than their sums. */
function largestGroups(parts: readonly Part[], sets: Sets, isPoint: boolean, options: AlertOptions) {
  const [pixels, hectares] = [0, 1].map(() => new Float64Array(parts.length));
  parts.forEach(({ block, patch }, index) => {
    pixels[sets.rootOf(index)] += patch.pixels;
    hectares[sets.rootOf(index)] += patch.pixels * block.pixelHectares;
  });
  const roots = [...pixels.keys()]
    .filter((root) => pixels[root] > 0 && (isPoint || isLargeEnough(pixels[root], hectares[root], options)))
    .sort((a, b) => pixels[b] - pixels[a]);
  const byRoot = new Map<number, Group>();
  const taken = Object.values(Layer).map(() => 0);
  for (const root of roots) {
    const { layer } = parts[root].patch;
    if (taken[layer]++ < MOST_GROUPS) byRoot.set(root, { layer, parts: [], pixels: pixels[root] });
  }
  parts.forEach((part, index) => byRoot.get(sets.rootOf(index))?.parts.push(part));
  return { byRoot, omitted: roots.length - byRoot.size };
}

/** Join the patches on the last row or column of `before` to those on the first of `after`. */
function joinAcross(sets: Sets, before: Block, after: Block | undefined, line: 'row' | 'column'): void {
  if (!after?.patches.length) return;
  const facing: (number[] | undefined)[] = [];
  const last = (line === 'row' ? before.region.height : before.region.width) - 1;
  walk(before, line, last, (place, index) => (facing[place] ??= []).push(index));
  walk(after, line, 0, (place, index) => {
    const patch = after.patches[index];
    for (const otherIndex of facing[place] ?? []) {
      const other = before.patches[otherIndex];
      if (other.layer !== patch.layer || !belongTogether(other, patch)) continue;
      sets.join(before.offset + otherIndex, after.offset + index);
    }
  });
}

/** Visit each pixel of each patch that lies on one row or column of a block. */
function walk(block: Block, line: 'row' | 'column', at: number, visit: (place: number, patch: number) => void): void {
  const { runs } = block;
  block.patches.forEach(({ start, end }, index) => {
    for (let run = start; run < end; run += 3) {
      if (line === 'column') {
        if (runs[run + 1] <= at && at < runs[run + 2]) visit(runs[run], index);
      } else if (runs[run] === at) {
        for (let x = runs[run + 1]; x < runs[run + 2]; x++) visit(x, index);
      }
    }
  });
}

export const sum = <Item>(items: readonly Item[], amount: (item: Item) => number): number =>
  items.reduce((total, item) => total + amount(item), 0);

export const hectaresOf = (parts: readonly Part[]): number =>
  sum(parts, ({ block, patch }) => patch.pixels * block.pixelHectares);

/** The change that `parts` show together. */
export function changeOf(parts: readonly Part[], options: AlertOptions): Omit<Change, 'lastConfirmed'> {
  const pixels = sum(parts, ({ patch }) => patch.pixels);
  const mean = (name: keyof Change): number => sum(parts, ({ patch }) => patch[name] * patch.pixels) / pixels;
  // As within a patch: the day by which enough pixels for an alert had come that far.
  const reached = (name: keyof Change): number => {
    const inOrder = parts.toSorted((a, b) => a.patch[name] - b.patch[name]);
    let [count, hectares] = [0, 0];
    const enough = inOrder.find(({ block, patch }) =>
      isLargeEnough((count += patch.pixels), (hectares += patch.pixels * block.pixelHectares), options),
    );
    return (enough ?? inOrder[inOrder.length - 1]).patch[name];
  };
  return {
    onset: reached('onset'),
    confirmed: reached('confirmed'),
    closed: parts.reduce((last, { patch }) => Math.max(last, patch.closed), 0),
    magnitude: mean('magnitude'),
    confidence: mean('confidence'),
  };
}
