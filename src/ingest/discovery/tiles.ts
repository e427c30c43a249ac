import { resolve } from 'node:path';
import { VerdureError } from '../../errors.js';
import { sameGrid, sameGround } from '../../raster/align.js';
import { isTileId } from '../../store/keys.js';
import { clusters, groupBy } from '../../util/collections.js';
import type { DiscoverOptions, Notes } from '../options.js';
import type { Candidate } from './candidates.js';

/** The tile id used when no name gives one. It must not depend on which files are present, since folders grow. */
const UNNAMED = 'area';
/** More distinct grids than this suggest faulty files rather than separate sites. */
const MAX_SITES = 500;

type Tiles = [id: string, candidates: Candidate[]][];

/** Files that name no tile join the one named tile that has their grid. */
function byName(candidates: Candidate[]): Tiles {
  const named = groupBy(candidates, ({ tile }) => tile);
  const namedTiles = [...named].filter(([tile]) => tile);
  const matchingTile = ({ image }: Candidate): string => {
    const fitting = namedTiles.filter(([, [first]]) => sameGrid(first.image.grid, image.grid));
    return fitting.length === 1 ? fitting[0][0]! : UNNAMED;
  };
  return [...groupBy(candidates, (candidate) => candidate.tile ?? matchingTile(candidate))];
}

function byProduct([id, candidates]: Tiles[number]): Tiles {
  const products = new Set(candidates.flatMap(({ product }) => product ?? []));
  if (products.size <= 1) return [[id, candidates]];
  return [...groupBy(candidates, ({ product }) => `${id}-${product ?? 'index'}`)];
}

/** The words of a path that could name a place. */
function wordsOf(label: string): string[] {
  const path = label.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const undated = path.replace(/\.\w+$/, '').replace(/\d{4}([-_.]\d{1,3}(?!\d)){1,2}|[a-z]*\d{7,}/g, ' ');
  return (undated.match(/[a-z\d]+/g) ?? []).filter((word) => word !== 'ndvi' && word !== 'evi');
}

/** The words that all these paths have, each as often as the first has it. */
const sharedWords = (labels: string[]): string[] =>
  labels.map(wordsOf).reduce((kept, words) => kept.filter((word) => words.includes(word)));

/** The words that tell each site from the others. Failing those, it is any that it repeats, as in "north-trial/north". */
function siteNames(shared: string[][]): string[][] {
  const count = (words: string[], word: string): number => words.filter((other) => other === word).length;
  return shared.map((words) => {
    const distinct = [...new Set(words)];
    const own = distinct.filter((word) => !shared.every((all) => all.includes(word)));
    return own.length > 0
      ? own
      : distinct.filter((word) => shared.some((all) => count(all, word) < count(words, word)));
  });
}

/** Every word that could be part of this tile's id, had the inputs held other sites or products beside it. */
export function idWordsOf(id: string, candidates: Candidate[]): string[] {
  const [{ tile = UNNAMED, product = 'index' }] = candidates;
  // The folders above the inputs count too, since an earlier run may have started from further up.
  const paths = [...new Set(candidates.map(({ image }) => image.label))].map((label) => resolve(label));
  return [...new Set([...[id, tile, product].flatMap((part) => part.split('-')), ...sharedWords(paths)])];
}

/**
 * Split a tile into sites, as in "north/" and "south/". Each site needs its own extent, its own word in all its paths,
 * and a date in common with the largest site. Otherwise it stays one tile, and mismatched grids are rejected later.
 */
function bySite([id, candidates]: Tiles[number]): Tiles {
  const whole: Tiles = [[id, candidates]];
  const images = [...groupBy(candidates, ({ image }) => image).values()];
  const grids = new Set(images.map(([{ image }]) => image.grid.origin.join()));
  if (grids.size > MAX_SITES || candidates.some(({ exportPart }) => exportPart)) return whole;
  const sites = clusters(images, ([a], [b]) => sameGround(a.image.grid, b.image.grid));
  if (sites.length === 1) return whole;
  const names = siteNames(sites.map((site) => sharedWords(site.map(([{ image }]) => image.label))));
  const ids = names.map((words) => [...(id === UNNAMED ? [] : [id]), ...words].join('-'));
  const dates = new Set(sites[0].flat().map(({ date }) => date));
  const isSite = (site: Candidate[], at: number): boolean =>
    names[at].length > 0 &&
    isTileId(ids[at]) &&
    site.some(({ date }) => dates.has(date)) &&
    site.some(({ layer }) => !layer || /^(ndvi|evi|red|B\d)/.test(layer));
  const siteCandidates = sites.map((site) => site.flat());
  return new Set(ids).size === ids.length && siteCandidates.every(isSite)
    ? ids.map((name, at) => [name, siteCandidates[at]])
    : whole;
}

/** The candidates of each tile, by tile id. */
export function groupIntoTiles(candidates: Candidate[], { tile }: DiscoverOptions, notes: Notes): Tiles {
  const found = byName(candidates).flatMap(byProduct).flatMap(bySite);
  if (tile === undefined) return found.sort(([a], [b]) => (a < b ? -1 : 1));
  if (!isTileId(tile)) {
    const rule = 'Use up to 64 letters, digits, "_", "." and "-", starting with a letter or digit.';
    throw new VerdureError('USAGE', `${JSON.stringify(tile.slice(0, 80))} cannot be a tile id. ${rule}`);
  }
  const picked = found.find(([id]) => id.toLowerCase() === tile.toLowerCase());
  if (!picked) return [[tile, candidates]];
  for (const [id, others] of found.filter((other) => other !== picked)) {
    for (const { image } of others) notes.skipped.push({ path: image.label, reason: `of tile ${id}` });
  }
  return [[tile, picked[1]]];
}
