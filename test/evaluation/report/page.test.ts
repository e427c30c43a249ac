import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { parseCandidates } from '../../../src/evaluation/candidates.js';
import { Gallery } from '../../../src/evaluation/gallery.js';
import { parseScenarios } from '../../../src/evaluation/protocols.js';
import { renderReport } from '../../../src/evaluation/report/page.js';
import { Scoreboard } from '../../../src/evaluation/scoreboard.js';
import { runTrial } from '../../../src/evaluation/trial.js';
import { Flag, NODATA } from '../../../src/raster/cube.js';
import { evenDays } from '../../support/series.js';

/** The report on three pixels: one flat, one that jumps about, and one of water. `name` is the tile's and a method's. */
function reportOn(name) {
  const region = { x: 0, y: 0, width: 3, height: 1 };
  const values = new Int16Array(3 * 23).map((_, cell) => [5000, 9000 * (cell % 2), NODATA][cell % 3]);
  const flags = Uint8Array.from(values, (value) => (value === NODATA ? Flag.water : Flag.good));
  const cube = { ...region, days: evenDays(23), perYear: 23, values, flags };
  // Without the screen, which would take the jumps for cloud.
  const [[scenario], [linear]] = [parseScenarios(['gaps:1']), parseCandidates(['linear'], false)];
  const comparison = { candidates: [{ ...linear, label: name }], scenarios: [scenario], seed: 1, threshold: 0.5 };
  const [scoreboard, gallery] = [new Scoreboard(comparison), new Gallery(region, [region], 8)];
  const trial = runTrial({ comparison, scenario, region, cube, examples: 1 });
  for (const keeper of [scoreboard, gallery]) keeper.add(0, scenario, trial);
  const result = {
    ...{ ...region, tile: name, product: 'mod13', index: 'ndvi', calendar: 'terra', notes: [name] },
    dates: { count: 23, first: '1970-01-01', last: '1970-12-19' },
    sample: { windowSize: 8, windowsWithLand: 1, windows: [region] },
    ranking: scoreboard.ranking(),
    scenarios: scoreboard.results(),
  };
  return renderReport([{ result, gallery }], comparison);
}

test('keeps names as text, in elements and in attributes', () => {
  const page = reportOn(`<Tom's "field"> & co`);
  expect(page).toContain('<h2>&#60;Tom&#39;s &#34;field&#34;&#62; &#38; co</h2>');
  expect(page).not.toMatch(/<Tom|Tom's|"field/);
});

test('draws a small error pale, a large one dark, and water grey', () => {
  const [, base64] = /data:image\/png;base64,([^"]+)/.exec(reportOn('field'));
  const { data, palette } = decode(Buffer.from(base64, 'base64'));
  const [level, jumpy, water] = Array.from(data, (index) => palette[index]);
  expect(level[1]).toBeGreaterThan(240);
  expect(jumpy[1]).toBeLessThan(40);
  expect(Math.max(...water) - Math.min(...water)).toBeLessThan(15);
});
