import { expect, test } from 'vitest';
import { parseCandidates } from '../../src/evaluation/candidates.js';
import { parseScenarios } from '../../src/evaluation/protocols.js';
import { runTrial } from '../../src/evaluation/trial.js';
import { seededRandom } from '../../src/util/random.js';
import { pixelCube } from '../support/series.js';

test.each([
  ['regular', undefined],
  ['irregular', Array.from({ length: 138 }, (_, t) => 11 * t + (t % 3))],
])('on %s dates, each method has the same errors among the others as alone', (_, days) => {
  const random = seededRandom(1);
  // Every 13th value is a cloud that no flag marks, so the screen has work to share.
  const values = Array.from(
    { length: 138 },
    (_, t) => (0.6 + 0.1 * Math.sin(t / 3.66) + 0.01 * random.normal()) * (t % 13 === 6 ? 0.3 : 1),
  );
  const [scenario] = parseScenarios(['random:25']);
  const errorsOf = (candidates) =>
    runTrial({
      comparison: { candidates, scenarios: [scenario], seed: 1, threshold: 0.5, trendOptions: {} },
      scenario,
      region: { x: 0, y: 0, width: 1, height: 1 },
      cube: pixelCube(values, { days }),
      examples: 0,
    }).scores.map(({ errors }) => errors[0]);
  const all = parseCandidates();
  expect(errorsOf(all)).toEqual(all.flatMap((candidate) => errorsOf([candidate])));
});
