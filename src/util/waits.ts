// The register of what this process is waiting for. The log, the terminal, readiness and the metrics all read it.
import { groupBy } from './collections.js';
import { callLimit } from './call-limits.js';

/** The kinds of thing that are waited for. A `source` holds inputs; a `service` is another Verdure. */
export const PEERS = ['store', 'source', 'kafka', 'webhook', 'service'] as const;
export type Peer = (typeof PEERS)[number];

export interface Subject {
  peer: Peer;
  /** Completes "waiting to ...", such as `read s3://ndvi/a.tif`. It is shown to users, so it holds no secret. */
  what: string;
}

export interface Wait extends Subject {
  /** How far the work has fallen behind: the time it has taken, less what the bytes that it moved have earned. */
  seconds: number;
  /** Why its last try failed. */
  reason?: string;
  /** Called at each tick of the clock, with the tick's length. */
  onTick?: (seconds: number) => void;
}

/** A peer's longest wait, and the number of its waits. */
export type OverdueWait = Omit<Wait, 'onTick'> & { count: number };

export interface WaitReporter {
  /** Called when a peer becomes overdue, and again now and then while it stays so. */
  waiting: (wait: OverdueWait) => void;
  ended?: (peer: Peer) => void;
}

/** A lasting wait is reported again after this many times `noticeSeconds`. */
const REMINDER_FACTOR = 3;

const waits = new Set<Wait>();
/** The peers reported as overdue, each with the time since its last report. */
const reported = new Map<Peer, number>();
let reporter: WaitReporter | undefined;
let clock: NodeJS.Timeout | undefined;

/** Choose where waits are reported. There is one reporter, so this replaces the one before. */
export function reportWaitsTo(next: WaitReporter | undefined): void {
  reporter = next;
  reported.clear();
}

/** For each peer that has kept something waiting for `noticeSeconds`, the longest such wait. */
export function overdueWaits(): OverdueWait[] {
  const notice = callLimit('noticeSeconds');
  const overdue = [...waits].filter(({ seconds }) => seconds >= notice).sort((a, b) => b.seconds - a.seconds);
  return [...groupBy(overdue, ({ peer }) => peer).values()].map((group) => {
    const { peer, what, seconds, reason } = group[0];
    return { peer, what, seconds, reason, count: group.length };
  });
}

/** List a wait until the returned function is called. */
export function registerWait(wait: Wait): () => void {
  clock ??= startClock();
  waits.add(wait);
  return () => void waits.delete(wait);
}

/** List `work` as a wait while it runs. It gets no deadline: where it can be broken off, use `outsideCall`. */
export async function waitFor<Result>({ peer, what }: Subject, work: () => Promise<Result>): Promise<Result> {
  const end = registerWait({ peer, what, seconds: 0 });
  try {
    return await work();
  } finally {
    end();
  }
}

/** Time is counted in ticks, so that a process that was suspended or busy does not blame its peers for the pause. */
function startClock(): NodeJS.Timeout {
  const seconds = Math.min(1, callLimit('noticeSeconds') / 4, callLimit('timeoutSeconds') / 4);
  return setInterval(() => {
    for (const wait of waits) {
      wait.seconds += seconds;
      wait.onTick?.(seconds);
    }
    report(seconds);
    if (waits.size > 0) return;
    clearInterval(clock);
    clock = undefined;
  }, seconds * 1000).unref();
}

function report(tickSeconds: number): void {
  const overdue = overdueWaits();
  for (const peer of reported.keys()) {
    if (overdue.some((wait) => wait.peer === peer)) continue;
    reported.delete(peer);
    reporter?.ended?.(peer);
  }
  for (const wait of overdue) {
    const quiet = (reported.get(wait.peer) ?? Infinity) + tickSeconds;
    const due = quiet >= REMINDER_FACTOR * callLimit('noticeSeconds');
    reported.set(wait.peer, due ? 0 : quiet);
    if (due) reporter?.waiting(wait);
  }
}
