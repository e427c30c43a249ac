import { SCALE } from './cube.js';

/** The bands of a published tile, in file order. */
export const BANDS = [
  { name: 'filled', scale: 1 / SCALE, meaning: 'Usable observations as they came, with the gaps completed' },
  { name: 'smoothed', scale: 1 / SCALE, meaning: 'The filled band after the iterative l1 trend filter' },
  {
    name: 'flag',
    scale: 1,
    meaning:
      '0 good, 1 marginal, 2 filled snow, 3 filled cloud, 4 filled missing, 5 water or no coverage, 6 never clear, ' +
      '7 filled where an observation was taken for cloud',
  },
  { name: 'uncertainty', scale: 1 / SCALE, meaning: "Standard deviation of a filled value's error; 0 where observed" },
  { name: 'anomaly', scale: 0.01, meaning: 'Standard score of an observation against its seasonal expectation' },
  { name: 'alert', scale: 1, meaning: '0 none, 1 provisional loss, 2 confirmed loss, -1 and -2 the same for gain' },
  { name: 'screened', scale: 1 / SCALE, meaning: 'The observation that was taken for cloud, where the flag is 7' },
] as const;

export type BandName = (typeof BANDS)[number]['name'];

export const BAND_NAMES: readonly BandName[] = BANDS.map((band) => band.name);

/** The metadata item in which an exported stack names its band. */
export const EXPORT_ITEM = 'VERDURE_BAND';
