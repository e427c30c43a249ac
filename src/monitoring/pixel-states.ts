// The states of the kernel's pixels, and their checkpoints. kernels/assembly/detect/states.ts describes the fields.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { kernel, viewOf } from './kernel.js';

/** Raise this whenever the meaning of stored states changes. */
const FORMAT = 2;

// Evidence is in hundredths of the logarithm of how much better a change explains the observations than none does.
export const PROVISIONAL = 750;
const CONFIRMED = 1600;
const MAX_EVIDENCE = 2700;

/** States are UInt16 columns, with a row for each pixel that is not quiet. `step` leads from one's index to the next. */
export const COLUMNS = [
  ...['step', 'since', 'onset', 'confirmed', 'supported', 'paused', 'sign', 'status', 'count', 'departure', 'level'],
  ...['recovery', 'smallLoss', 'mediumLoss', 'largeLoss', 'gain'],
];
/** The columns of a format 1 checkpoint, and the evidence with which it confirmed an event. */
const FORMAT_1 = {
  columns: [
    'step',
    'since',
    'onset',
    'confirmed',
    'supported',
    'status',
    'evidence',
    'count',
    'departure',
    'level',
    'unused',
  ],
  confirmed: 800,
};

/** What a checkpoint is valid for: the block's width, height and composites a year, then the options. */
export type CheckpointSettings = readonly (number | boolean)[];

/** The columns, in the kernel's memory. */
export const getStates = (): Uint16Array => viewOf(Uint16Array, 'SCRATCH', kernel().writeStates() * COLUMNS.length);

export function setStates(columns: Uint16Array): void {
  viewOf(Uint16Array, 'SCRATCH', columns.length).set(columns);
  kernel().readStates(columns.length / COLUMNS.length);
}

/** A checkpoint of all up to `day`: a line of JSON, then the deflated columns. */
export function saveStates(day: number, settings: CheckpointSettings): Uint8Array {
  const header = `${JSON.stringify([FORMAT, settings.join(), day])}\n`;
  return Buffer.concat([Buffer.from(header), deflateRawSync(getStates(), { level: 1 })]);
}

/**
 * Load a checkpoint and return its day. Unless it has these settings and is from before `limit`, all pixels start quiet
 * and the result is undefined. One of format 1 had other options and defaults, so it need only be of the same block and
 * calendar.
 */
export function restoreStates(
  checkpoint: Uint8Array | undefined,
  limit: number,
  settings: CheckpointSettings,
): number | undefined {
  setStates(new Uint16Array());
  if (!checkpoint) return undefined;
  const end = checkpoint.indexOf('\n'.charCodeAt(0));
  const header = Buffer.from(checkpoint.subarray(0, end)).toString();
  const [format, saved, day] = JSON.parse(header) as [number, string, number];
  const isOld = format === 1 && saved.startsWith(`${settings.slice(0, 3).join()},`);
  if (!(isOld || (format === FORMAT && saved === settings.join())) || day >= limit) return undefined;
  const { buffer } = new Uint8Array(inflateRawSync(checkpoint.subarray(end + 1)));
  setStates(isOld ? migrate(new Int16Array(buffer)) : new Uint16Array(buffer));
  return day;
}

/** Carry on the events of format 1, which had one sum of evidence on another scale. */
function migrate(stored: Int16Array): Uint16Array {
  const rows = stored.length / FORMAT_1.columns.length;
  const columns = new Uint16Array(rows * COLUMNS.length);
  for (let row = 0; row < rows; row++) {
    const old = Object.fromEntries(FORMAT_1.columns.map((name, column) => [name, stored[column * rows + row]]));
    const sum = Math.min(MAX_EVIDENCE, (old.evidence * CONFIRMED) / FORMAT_1.confirmed);
    const event =
      old.departure < 0 ? { sign: 1, smallLoss: sum, mediumLoss: sum, largeLoss: sum } : { sign: -1, gain: sum };
    const state: Record<string, number | undefined> =
      old.onset === 0 ? { step: old.step, since: old.since } : { ...old, ...event };
    COLUMNS.forEach((name, column) => (columns[column * rows + row] = state[name] ?? 0));
  }
  return columns;
}
