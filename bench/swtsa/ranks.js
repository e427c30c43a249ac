// The experiment of Sun et al. on Tura: one image a year from one season, at four rank settings, beside regression.
import { swtsa } from '#dist/methods/swtsa/index.js';
import { fromDay, yearOf } from '#dist/raster/calendar.js';
import { markdownTable } from '../accuracy/scenes.js';
import { fillByPeer, PLAIN, ranked, readTura, score, streamOf, VEGETATION } from './tura.js';

const MONTHS = /-1[012]-/;
const SETTINGS = ['1x3x2', '3x3x3', '3x5x5', '3x10x10'];
const PAPER = { '3x5x5': 'RMSE 0.110 and 0.098, kappa 0.80 and 0.95', '3x10x10': 'tied with linear regression' };

/** Each year's clearest scene of October to December, if it is 70 % clear. */
function yearlyScenes(days, clear) {
  const best = new Map();
  days.map(fromDay).forEach((date, t) => {
    if (MONTHS.test(date) && clear[t] > (clear[best.get(yearOf(date))] ?? 0.7)) best.set(yearOf(date), t);
  });
  return [...best.values()];
}

/** A Markdown table with the sentence that says what was scored. */
export async function rankTable() {
  const { cube, clear, clouds } = await readTura();
  const years = yearlyScenes(cube.days, clear);
  const trials = () =>
    [...years.keys()]
      .slice(PLAIN.window - 1)
      .map((at) => streamOf(cube, years.slice(0, at + 1), clouds[Math.floor((at * clouds.length) / years.length)]));
  const streams = trials();
  const bySwtsa = (options) =>
    trials().map((stream) => {
      swtsa.complete(stream, { from: 0 }, options);
      return stream.newest;
    });
  const byPeer = (peer) => fillByPeer(streams, peer, PLAIN).images;
  const results = [
    ...SETTINGS.map((ranks) => [`SWTSA, plain, ${ranks}`, bySwtsa({ ...PLAIN, ...ranked(ranks) }), PAPER[ranks]]),
    ['linear regression', byPeer('linear')],
    ['random forest', byPeer('forest'), 'behind SWTSA'],
    ['SWTSA, defaults', bySwtsa({})],
  ].map(([title, images, paper = '']) => ({ title, paper, ...score(streams, images) }));
  const rows = results.map(({ title, rmse, kappa, paper }) => [title, rmse.toFixed(4), kappa.toFixed(2), paper]);
  const scored = `${results[0].cells.toLocaleString('en')} hidden pixels in ${streams.length} yearly images of Tura`;
  const table = markdownTable(['method', 'RMSE', 'kappa', 'in the paper'], rows);
  return `${table}\n\nOver ${scored}; vegetation is NDVI ${VEGETATION} and above.`;
}
