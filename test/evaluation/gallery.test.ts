import { expect, test } from 'vitest';
import { Gallery } from '../../src/evaluation/gallery.js';
import { blocksOf } from '../../src/raster/blocks.js';

function paint(tile, areas, areaSize) {
  const gallery = new Gallery(tile, areas, areaSize);
  areas.forEach(({ width, height }, at) => {
    const errors = new Float32Array(width * height).fill(at);
    gallery.add(at, { name: 'clouds' }, { scores: [{ errors }], examples: [] });
  });
  return { gallery, map: [...gallery.maps.get('clouds')[0]] };
}

test("a small tile's map has each sample area in its place", () => {
  const tile = { width: 3, height: 3 };
  expect(paint(tile, blocksOf(tile, { width: 2, height: 2 }), 2).map).toEqual([0, 0, 1, 0, 0, 1, 2, 2, 3]);
});

test("a large tile's map is a sheet of sample areas, of bounded size however many there are", () => {
  const tile = { width: 4800, height: 4800 };
  const areas = blocksOf(tile, { width: 32, height: 32 }).slice(0, 300);
  const { gallery, map } = paint(tile, areas, 32);
  expect(gallery.size).toEqual({ width: 263, height: 263 });
  expect([map[31], map[32], map[33], map.at(-1)]).toEqual([0, NaN, 1, 63]);
  expect(areas.reduce((sum, _, at) => sum + gallery.examplesWanted(at), 0)).toBe(4);
});
