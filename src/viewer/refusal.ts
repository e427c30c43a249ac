import pLimit from 'p-limit';

/** An error with an HTTP status. The page shows its message to the user unchanged. */
export class Refusal extends Error {
  constructor(
    readonly status: 400 | 404 | 413 | 503,
    message: string,
  ) {
    super(message);
  }
}

export type Queue = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Runs `running` jobs at once, and refuses a job when `waiting` others already wait. */
export function boundedQueue(running: number, waiting: number): Queue {
  const limit = pLimit(running);
  return (work) =>
    limit.activeCount + limit.pendingCount < running + waiting
      ? limit(work)
      : Promise.reject(new Refusal(503, 'The viewer is busy. Try again in a moment.'));
}
