import type { Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import { belongTogether, decodeEvents, AlertClass, type BlockEvents, type Change, type Component } from './events.js';
import { isLargeEnough, type AlertOptions } from './options.js';
import { UnionFind } from './union-find.js';

/** The limit for each alert class in a tile. */
const MAX_GROUPS = 50_000;

export interface Block extends BlockEvents {
  region: Region;
  /** The number of components in the blocks before it. */
  offset: number;
}

export interface Part {
  block: Block;
  component: Component;
}

/** Components joined across the edges of blocks, large enough for an alert. */
export interface Group {
  alertClass: number;
  parts: Part[];
  pixels: number;
  /** For an alerted group that contains confirmed groups: the largest of them. That one is tracked in its place. */
  core?: Group;
}

/** The groups of a tile, largest first. */
export function groupsOf(
  given: readonly { region: Region; events: Uint8Array }[],
  raster: Size,
  options: AlertOptions,
): { groups: Group[]; blocks: Block[]; omitted: number } {
  const parts: Part[] = [];
  const blocks = given
    .toSorted((a, b) => a.region.y - b.region.y || a.region.x - b.region.x)
    .map(({ region, events }): Block => {
      const block = { ...decodeEvents(events), region, offset: parts.length };
      for (const component of block.components) parts.push({ block, component });
      return block;
    });

  const sets = new UnionFind(parts.length);
  const blockAt = new Map(blocks.map((block) => [`${block.region.x},${block.region.y}`, block]));
  for (const block of blocks) {
    const { x, y, width, height } = block.region;
    joinAcross(sets, block, blockAt.get(`${x + width},${y}`), 'column');
    joinAcross(sets, block, blockAt.get(`${x},${y + height}`), 'row');
  }

  const { byRoot, omitted } = largestGroups(parts, sets, raster.width * raster.height === 1, options);
  const groups = [...byRoot.values()];
  for (const group of groups.filter(({ alertClass }) => alertClass === AlertClass.confirmed)) {
    for (const { block, component } of group.parts) {
      const holder = component.within < 0 ? undefined : byRoot.get(sets.rootOf(block.offset + component.within));
      if (holder && group.pixels > (holder.core?.pixels ?? 0)) holder.core = group;
    }
  }
  return { groups, blocks, omitted: omitted + sum(blocks, (block) => block.omitted) };
}

/** Make groups, keyed by root, of the sets that are large enough and within the limit. The others are only counted. */
function largestGroups(parts: readonly Part[], sets: UnionFind, isPoint: boolean, options: AlertOptions) {
  const [pixels, hectares] = [0, 1].map(() => new Float64Array(parts.length));
  parts.forEach(({ block, component }, index) => {
    pixels[sets.rootOf(index)] += component.pixels;
    hectares[sets.rootOf(index)] += component.pixels * block.pixelHectares;
  });
  const roots = [...pixels.keys()]
    .filter((root) => pixels[root] > 0 && (isPoint || isLargeEnough(pixels[root], hectares[root], options)))
    .sort((a, b) => pixels[b] - pixels[a]);
  const byRoot = new Map<number, Group>();
  const taken = Object.values(AlertClass).map(() => 0);
  for (const root of roots) {
    const { alertClass } = parts[root].component;
    if (taken[alertClass]++ < MAX_GROUPS) byRoot.set(root, { alertClass, parts: [], pixels: pixels[root] });
  }
  parts.forEach((part, index) => byRoot.get(sets.rootOf(index))?.parts.push(part));
  return { byRoot, omitted: roots.length - byRoot.size };
}

/** Join the components on the last row or column of `before` to those on the first of `after`. */
function joinAcross(sets: UnionFind, before: Block, after: Block | undefined, line: 'row' | 'column'): void {
  if (!after?.components.length) return;
  const facing: (number[] | undefined)[] = [];
  const last = (line === 'row' ? before.region.height : before.region.width) - 1;
  walk(before, line, last, (place, index) => (facing[place] ??= []).push(index));
  walk(after, line, 0, (place, index) => {
    const component = after.components[index];
    for (const otherIndex of facing[place] ?? []) {
      const other = before.components[otherIndex];
      if (other.alertClass !== component.alertClass || !belongTogether(other, component)) continue;
      sets.join(before.offset + otherIndex, after.offset + index);
    }
  });
}

/** Visit each pixel of each component that lies on one row or column of a block. */
function walk(
  block: Block,
  line: 'row' | 'column',
  at: number,
  visit: (place: number, component: number) => void,
): void {
  const { runs } = block;
  block.components.forEach(({ start, end }, index) => {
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
  sum(parts, ({ block, component }) => component.pixels * block.pixelHectares);

/** The change that `parts` show together. */
export function changeOf(parts: readonly Part[], options: AlertOptions): Omit<Change, 'lastConfirmed'> {
  const pixels = sum(parts, ({ component }) => component.pixels);
  const mean = (name: keyof Change): number =>
    sum(parts, ({ component }) => component[name] * component.pixels) / pixels;
  // As within a component: the day by which enough pixels for an alert had reached that stage.
  const reached = (name: keyof Change): number => {
    const inOrder = parts.toSorted((a, b) => a.component[name] - b.component[name]);
    let [count, hectares] = [0, 0];
    const enough = inOrder.find(({ block, component }) =>
      isLargeEnough((count += component.pixels), (hectares += component.pixels * block.pixelHectares), options),
    );
    return (enough ?? inOrder[inOrder.length - 1]).component[name];
  };
  return {
    onset: reached('onset'),
    confirmed: reached('confirmed'),
    closed: parts.reduce((last, { component }) => Math.max(last, component.closed), 0),
    magnitude: mean('magnitude'),
    confidence: mean('confidence'),
  };
}
