import type { Size } from '../raster/blocks.js';
import type { Region } from '../raster/cube.js';
import { AlertClass, belongTogether, countComponents, decodeEvents } from './events.js';
import type { BlockEvents, Change, Component } from './events.js';
import { isLargeEnough, type AlertOptions } from './options.js';
import { UnionFind } from './union-find.js';

/** The limit for each alert class in a tile. */
const MAX_GROUPS = 50_000;

export interface Block extends Omit<BlockEvents, 'components'> {
  region: Region;
  /** The number of components in the blocks before it. */
  offset: number;
}

type DecodedBlock = Block & BlockEvents;

/** A block's events as `detect` gave them. */
interface Given {
  region: Region;
  events: Uint8Array;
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

/**
 * The groups of a tile, largest first. A drought can make most of a million components, few of which get into a group.
 * So blocks are decoded twice: to join them, and then to keep the components that did.
 */
export function groupsOf(
  given: readonly Given[],
  raster: Size,
  options: AlertOptions,
): { groups: Group[]; blocks: Block[]; omitted: number } {
  const inOrder = given.toSorted((a, b) => a.region.y - b.region.y || a.region.x - b.region.x);
  const joined = joinBlocks(inOrder);
  const { sets } = joined;
  const { byRoot, omitted } = largestGroups(joined, raster.width * raster.height === 1, options);
  const blocks: Block[] = [];
  for (const { components, ...block } of decoded(inOrder)) {
    components.forEach((component, at) => byRoot.get(sets.rootOf(block.offset + at))?.parts.push({ block, component }));
    blocks.push(block);
  }

  const groups = [...byRoot.values()];
  for (const group of groups.filter(({ alertClass }) => alertClass === AlertClass.confirmed)) {
    for (const { block, component } of group.parts) {
      const holder = component.within < 0 ? undefined : byRoot.get(sets.rootOf(block.offset + component.within));
      if (holder && group.pixels > (holder.core?.pixels ?? 0)) holder.core = group;
    }
  }
  return { groups, blocks, omitted: omitted + sum(blocks, (block) => block.omitted) };
}

function* decoded(blocks: readonly Given[]): Generator<DecodedBlock> {
  let offset = 0;
  for (const { region, events } of blocks) {
    yield { ...decodeEvents(events), region, offset };
    offset += countComponents(events);
  }
}

/** Join components across the edges of blocks, which are in reading order. A set's size is found at its root. */
function joinBlocks(blocks: readonly Given[]) {
  const count = sum(blocks, ({ events }) => countComponents(events));
  const sets = new UnionFind(count);
  const [pixels, hectares, classes] = [new Uint32Array(count), new Float64Array(count), new Uint8Array(count)];
  const lastInColumn = new Map<number, DecodedBlock>();
  let left: DecodedBlock | undefined;
  for (const block of decoded(blocks)) {
    const { x, y } = block.region;
    const above = lastInColumn.get(x);
    if (left?.region.y === y && left.region.x + left.region.width === x) joinAcross(sets, left, block, 'column');
    if (above && above.region.y + above.region.height === y) joinAcross(sets, above, block, 'row');
    lastInColumn.set(x, (left = block));
    block.components.forEach((component, at) => {
      pixels[block.offset + at] = component.pixels;
      hectares[block.offset + at] = component.pixels * block.pixelHectares;
      classes[block.offset + at] = component.alertClass;
    });
  }
  for (let index = 0; index < count; index++) {
    const root = sets.rootOf(index);
    if (root === index) continue;
    pixels[root] += pixels[index];
    hectares[root] += hectares[index];
    pixels[index] = 0;
  }
  return { sets, pixels, hectares, classes };
}

/** Empty groups, keyed by root, for the sets that are large enough and within the limit. The others are only counted. */
function largestGroups(joined: ReturnType<typeof joinBlocks>, isPoint: boolean, options: AlertOptions) {
  const { pixels, hectares, classes } = joined;
  const roots = [...pixels.keys()]
    .filter((root) => pixels[root] > 0 && (isPoint || isLargeEnough(pixels[root], hectares[root], options)))
    .sort((a, b) => pixels[b] - pixels[a]);
  const byRoot = new Map<number, Group>();
  const taken = Object.values(AlertClass).map(() => 0);
  for (const root of roots) {
    const alertClass = classes[root];
    if (taken[alertClass]++ < MAX_GROUPS) byRoot.set(root, { alertClass, parts: [], pixels: pixels[root] });
  }
  return { byRoot, omitted: roots.length - byRoot.size };
}

/** Join the components on the last row or column of `before` to those on the first of `after`. */
function joinAcross(sets: UnionFind, before: DecodedBlock, after: DecodedBlock, line: 'row' | 'column'): void {
  if (after.components.length === 0) return;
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
  block: DecodedBlock,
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
