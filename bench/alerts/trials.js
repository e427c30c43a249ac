// A trial monitors a cube from composite `start` to before `end`, with each pixel lowered by a drop from its onset on.
// For each trial and drop, a monitor returns the composite of each pixel's first loss alarm, or -1.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { detect } from '../../dist/monitoring/detect.js';
import { ALERT_OPTIONS } from '../../dist/monitoring/options.js';
import { isObserved, SCALE } from '../../dist/raster/cube.js';
import { runPeer } from '../peers.js';

const SENSITIVITIES = [1, 0.8, 1.25];
/** The first of each is its default. Lower is more sensitive. */
const PEERS = [
  ['EWMA', 2],
  ['EWMA', 4],
  ['EWMA', 6],
  ['CCDC', 3],
  ['CCDC', 2],
];

function verdure(cube, { start, end, onsets }, drop, sensitivity) {
  const pixels = cube.width * cube.height;
  const values = cube.values.slice(0, end * pixels);
  for (let cell = start * pixels; cell < values.length; cell++) {
    if (Math.floor(cell / pixels) >= onsets[cell % pixels]) values[cell] -= drop * SCALE;
  }
  const task = { from: start - 1, changedFrom: 0, revise: 0 };
  const { alert } = detect({ ...cube, days: cube.days.slice(0, end), values }, task, { sensitivity });
  return onsets.map((_, pixel) => {
    for (let t = start; t < end; t++) {
      const cell = (t - task.from) * pixels + pixel;
      if (alert[cell] === 2 && alert[cell - pixels] !== 2) return t;
    }
    return -1;
  });
}

/** For each job and each of `peers`, the alarms by trial and drop. One process serves all, since nrt is slow to start. */
export function nrt(jobs, peers = PEERS) {
  const folder = mkdtempSync(join(tmpdir(), 'verdure-bench-'));
  try {
    const described = jobs.map(({ cube: { width, height, days, perYear, values, flags }, trials, drops }, at) => {
      const file = join(folder, `${at}.f32`);
      writeFileSync(
        file,
        Float32Array.from(values, (value, cell) => (isObserved(flags[cell]) ? value / SCALE : NaN)),
      );
      const history = ALERT_OPTIONS.baselineYears.default * perYear;
      return { file, width, height, days, history, trials, drops, peers };
    });
    return runPeer(join(import.meta.dirname, 'peers.py'), ['nrt==0.3.0'], described);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each monitor's name, and its alarms by trial and drop. */
export function runTrials(cube, trials, drops) {
  const ours = SENSITIVITIES.map((sensitivity) => ({
    name: `Verdure, sensitivity ${sensitivity}`,
    alarms: trials.map((trial) => drops.map((drop) => verdure(cube, trial, drop, sensitivity))),
  }));
  const theirs = nrt([{ cube, trials, drops }])[0].map((alarms, at) => ({
    name: PEERS[at].join(', sensitivity '),
    alarms,
  }));
  return [...ours, ...theirs];
}
