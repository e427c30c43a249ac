import { VerdureError } from '../errors.js';
import type { Outcome } from '../operators/update.js';
import type { SceneReport } from '../window/scene-report.js';
import { say } from './terminal.js';

const EXIT_LEFT_OUT = 3;
/** A replay can have the same note on every date. */
const MAX_NOTES = 10;

/** List what a run left out. With `--skip-bad`, the exit code says so too. */
export function reportSetAside(reasons: Iterable<string>, skipBad?: boolean): void {
  for (const reason of reasons) {
    say(`Set aside: ${reason}`);
    if (skipBad) process.exitCode = EXIT_LEFT_OUT;
  }
}

/** Collects what the checks of a run's scenes found, to be printed once the progress bar is gone. */
export class RunChecks {
  private readonly notes = new Set<string>();
  private readonly reasons = new Set<string>();
  private anyUsed = false;

  add({ newest, checks }: Outcome & { checks?: SceneReport }): void {
    for (const note of checks?.notes ?? []) this.notes.add(note);
    for (const { reason } of checks?.setAside ?? []) this.reasons.add(reason);
    this.anyUsed ||= !!newest;
  }

  /** Throws `INPUT` if the store is left without any of the run's tiles. */
  report(skipBad?: boolean): void {
    const [first] = this.reasons;
    if (first && !this.anyUsed) throw new VerdureError('INPUT', `No scene can be used. ${first}`);
    for (const note of [...this.notes].slice(0, MAX_NOTES)) say(`Note: ${note}`);
    if (this.notes.size > MAX_NOTES) say(`Note: There are ${this.notes.size - MAX_NOTES} more such notes.`);
    reportSetAside(this.reasons, skipBad);
  }
}
