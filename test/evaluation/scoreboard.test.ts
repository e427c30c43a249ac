import { expect, test } from 'vitest';
import { parseCandidates } from '../../src/evaluation/candidates.js';
import { compare } from '../../src/evaluation/metrics.js';
import { parseScenarios } from '../../src/evaluation/protocols.js';
import { Scoreboard } from '../../src/evaluation/scoreboard.js';

/** `areas` gives, for each sample area and scenario, the error of linear and of idr on a single cell. */
function rank(areas) {
  const scenarios = parseScenarios(Object.keys(areas[0]));
  const scoreboard = new Scoreboard({ candidates: parseCandidates(['linear,idr']), scenarios, threshold: 0.5 });
  const score = (error) => ({ ...compare(Int16Array.of(0), Int16Array.of(error), 1, 0.5), seconds: 1 });
  areas.forEach((errors, area) => {
    for (const scenario of scenarios) scoreboard.add(area, scenario, { scores: errors[scenario.name].map(score) });
  });
  return scoreboard
    .ranking()
    .standings.map(({ method, mae, windowsLed }) => [method, Math.round(1e4 * mae), windowsLed]);
}

test('weighs each protocol the same however many levels it has, and counts only gaps filled with hindsight', () => {
  const errors = {
    clouds: [500, 100],
    'gaps:2': [100, 300],
    'gaps:6': [300, 500],
    'missed:10': [0, 9000],
    'live:23': [0, 9000],
    reference: [0, 9000],
  };
  expect(rank([errors])).toEqual([
    ['idr', 250, 1],
    ['linear', 350, 0],
  ]);
});

test('ranks by the reference when nothing else ran, and counts the sample areas that each method leads', () => {
  const areas = [
    [100, 200],
    [100, 200],
    [1000, 200],
  ].map((reference) => ({ reference }));
  expect(rank(areas)).toEqual([
    ['idr', 200, 1],
    ['linear', 400, 2],
  ]);
});
