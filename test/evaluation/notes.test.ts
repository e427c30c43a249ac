import { expect, test } from 'vitest';
import { parseCandidates } from '../../src/evaluation/candidates.js';
import { notesOn } from '../../src/evaluation/notes.js';
import { parseScenarios } from '../../src/evaluation/protocols.js';

const comparison = { candidates: parseCandidates(['linear']), scenarios: parseScenarios(['gaps']) };
const scored = (...counts) =>
  comparison.scenarios.map((scenario) => ({
    ...scenario,
    scores: counts.map((cells, at) => ({ method: `m${at}`, cells })),
  }));

test('warns of unflagged clouds only when none is flagged or cut out', () => {
  const notes = (cloud, missing) => notesOn('terra', comparison, scored(100), [1000, 0, 0, cloud, missing, 0]);
  expect([notes(0, 10), notes(3, 10), notes(0, 300)]).toEqual([
    [expect.stringContaining('No cloud is flagged')],
    [],
    [],
  ]);
});

test('names the skipped levels of a protocol in one note', () => {
  const notes = notesOn('terra', comparison, scored(100).slice(0, 1), [1000, 0, 0, 100, 0, 0]);
  expect(notes).toEqual([expect.stringMatching(/^Skipped gaps:6, gaps:12: the protocol needs/)]);
});

test('says which methods left cells empty that another filled', () => {
  const notes = notesOn('terra', comparison, scored(9995, 10000, 9750), [1000, 0, 0, 100, 0, 0]);
  expect(notes).toHaveLength(3);
  expect(notes[1]).toMatch(/^In gaps:6, .* not scored: 2\.5 % by m2\.$/);
});
