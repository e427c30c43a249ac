import { intersect } from './blocks.js';
import { crsName, isGeographic, Key, numericKeys, sameCrs } from './crs.js';
import type { Region } from './cube.js';
import type { Grid } from './grid.js';

/** Two grids count as the same if they are never more than this many pixels apart. Programs round origins and steps. */
const TOLERANCE = 0.02;

function samePixelSize(a: Grid, b: Grid): boolean {
  const spans = [Math.max(a.width, b.width), Math.max(a.height, b.height)];
  return spans.every((span, axis) => Math.abs(a.step[axis] / b.step[axis] - 1) * span <= TOLERANCE);
}

/** Where `inner`'s first pixel lies in `outer`, if their pixels line up. It may lie outside. */
export function offsetIn(inner: Grid, outer: Grid): { x: number; y: number } | undefined {
  if (!samePixelSize(inner, outer) || !sameCrs(inner.crs, outer.crs)) return undefined;
  const exact = [0, 1].map((axis) => (inner.origin[axis] - outer.origin[axis]) / outer.step[axis]);
  const [x, y] = exact.map((value) => Math.round(value) || 0);
  return Math.abs(exact[0] - x) <= TOLERANCE && Math.abs(exact[1] - y) <= TOLERANCE ? { x, y } : undefined;
}

export function sameGrid(a: Grid, b: Grid): boolean {
  const offset = a.width === b.width && a.height === b.height ? offsetIn(a, b) : undefined;
  return offset?.x === 0 && offset.y === 0;
}

/** The grid of `region`, which may reach beyond `grid`. */
export function cropGrid(grid: Grid, { x, y, width, height }: Region): Grid {
  const origin: Grid['origin'] = [grid.origin[0] + x * grid.step[0], grid.origin[1] + y * grid.step[1]];
  return { ...grid, width, height, origin };
}

/** The part of `region` that lies on a raster of this size, if any does. */
export function clip(region: Region, size: { width: number; height: number }): Region | undefined {
  const part = intersect(region, { x: 0, y: 0, width: size.width, height: size.height });
  return part.width > 0 && part.height > 0 ? part : undefined;
}

function unitOf(grid: Grid): string {
  const keys = numericKeys(grid.crs);
  if (isGeographic(keys)) return ' degrees';
  return keys.has(Key.modelType) && (keys.get(Key.linearUnits) ?? 9001) === 9001 ? ' m' : ' units';
}

function describe(grid: Grid, digits: number): string {
  const [across, down] = grid.step.map((step) => Number(Math.abs(step).toPrecision(digits)));
  return `${grid.width} x ${grid.height} at ${across === down ? across : `${across} x ${down}`}${unitOf(grid)}`;
}

/** For example "88 x 54 at 231.7 m". */
export const describeGrid = (grid: Grid): string => describe(grid, 4);

/** Describe two grids, in just enough detail to show how they differ. */
export function contrastGrids(a: Grid, b: Grid): [string, string] {
  const both = (text: (grid: Grid) => string): [string, string] => [text(a), text(b)];
  if (!sameCrs(a.crs, b.crs)) {
    const [first, second] = both((grid) => `${describeGrid(grid)} in ${crsName(grid.crs)}`);
    return [first, crsName(a.crs) === crsName(b.crs) ? `${second} with other parameters` : second];
  }
  if (a.step[1] * b.step[1] < 0) return both((g) => `${describeGrid(g)}, ${g.step[1] < 0 ? 'north' : 'south'} up`);
  if (!samePixelSize(a, b)) {
    const sizeOnly = (grid: Grid, digits: number): string => describe({ ...grid, width: 0, height: 0 }, digits);
    const digits = [4, 6].find((count) => sizeOnly(a, count) !== sizeOnly(b, count)) ?? 10;
    return both((grid) => describe(grid, digits));
  }
  const offset = offsetIn(a, b);
  if (offset?.x === 0 && offset.y === 0) return both(describeGrid);
  return both((grid) => `${describeGrid(grid)} from (${grid.origin.map((v) => Number(v.toPrecision(9))).join(', ')})`);
}

export function describeMismatch(label: string, grid: Grid, tile: string, tileGrid: Grid): string {
  const [own, other] = contrastGrids(grid, tileGrid);
  return `${label} is ${own}, but tile ${tile} is ${other}. Give it its own --tile, or warp it to that grid.`;
}

const edgesOf = ({ origin, step, width, height }: Grid): number[] => [
  ...origin,
  origin[0] + width * step[0],
  origin[1] + height * step[1],
];

/** Whether two grids of any pixel sizes cover the same ground, to within less than a pixel of the coarser. */
export function sameGround(a: Grid, b: Grid): boolean {
  const slack = [0, 1].map((axis) => (1 - TOLERANCE) * Math.max(Math.abs(a.step[axis]), Math.abs(b.step[axis])));
  const others = edgesOf(b);
  return edgesOf(a).every((edge, at) => Math.abs(edge - others[at]) < slack[at % 2]) && sameCrs(a.crs, b.crs);
}
