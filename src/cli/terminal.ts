import { reportWaitsTo } from '../util/waits.js';

const REDRAW_MS = 100;
/** When stderr is not a terminal, print a line of progress this often. */
const LOG_MS = 30_000;
const BAR_WIDTH = 24;

/** Write one line to stderr. File names may hold control characters, which must not reach a terminal as such. */
export function say(text: string): void {
  process.stderr.write(`${text.replace(/\p{Cc}+/gu, ' ')}\n`);
}

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Thousands are grouped by hand, since the first use of `toLocaleString` takes 15 ms. */
export const plural = (count: number, noun: string): string =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;

/** From now on, say what the command is waiting for whenever a store, a source or a broker is slow to answer. */
export function sayWaits(): void {
  reportWaitsTo({
    waiting({ what, seconds, reason, count }) {
      clearLine();
      const others = count > 1 ? `, and for ${plural(count - 1, 'more call')}` : '';
      say(`Waiting for ${formatDuration(seconds)} to ${what}${reason ? ` (${reason})` : ''}${others}.`);
    },
  });
}

function clearLine(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

/** A progress bar with the time left, on stderr. */
export class ProgressBar {
  private readonly began = performance.now();
  private drawn = this.began;

  /** `done` runs from 0 to 1. */
  show(done: number, doing: string): void {
    const { isTTY, columns } = process.stderr;
    const now = performance.now();
    if (now - this.drawn < (isTTY ? REDRAW_MS : LOG_MS)) return;
    this.drawn = now;
    const left = done > 0.01 ? `, ${formatDuration((((now - this.began) / 1000) * (1 - done)) / done)} left` : '';
    const status = `${Math.floor(100 * done)} %${left}  ${doing}`;
    if (!isTTY) return say(status);
    const bar = '█'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(`\r${`${bar} ${status}`.slice(0, (columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    clearLine();
  }
}
