import type { Outcome, Progress } from '../operators/update.js';
import type { Request } from '../window/plan.js';
import { ProgressBar } from './terminal.js';

/** Roughly where each stage starts and ends, as a share of an update's time. */
const STAGES: Record<Progress['stage'], [start: number, end: number, doing: string]> = {
  decode: [0, 0.12, 'reading'],
  solve: [0.12, 0.85, 'filling'],
  encode: [0.85, 0.98, 'writing'],
  publish: [0.98, 1, 'publishing'],
};
/** A live update costs about as much as this many composites of an archive. */
const UPDATE_COST = 20;

const costOf = (request: Request): number => UPDATE_COST + request.scenes.length;

/** The progress bar of a run, in which each tile's requests are done in order. */
export class RunProgress {
  private readonly bar = new ProgressBar();
  /** For each tile, the requests that are left and the share of the first one that is done. */
  private readonly tiles: Map<string, { left: Request[]; share: number }>;
  private total: number;
  private done = 0;

  constructor(tiles: Request[][]) {
    this.tiles = new Map(tiles.map((requests) => [requests[0].tile, { left: [...requests], share: 0 }]));
    this.total = tiles.flat().reduce((sum, request) => sum + costOf(request), 0);
  }

  show({ tile, stage, done }: Progress): void {
    const [start, end, doing] = STAGES[stage];
    const { scenes } = this.advance(tile, start + (end - start) * done);
    this.bar.show(this.done / this.total, `${tile} ${scenes.length === 1 ? scenes[0].date : doing}`);
  }

  finish({ tile, status }: Outcome): void {
    // An unchanged request takes no time, so leave it out of the estimate of the time left.
    const request = this.advance(tile, status === 'updated' ? 1 : 0);
    if (status !== 'updated') this.total -= costOf(request);
    this.tiles.set(tile, { left: this.tiles.get(tile)!.left.slice(1), share: 0 });
  }

  clear(): void {
    this.bar.clear();
  }

  private advance(tile: string, share: number): Request {
    const own = this.tiles.get(tile)!;
    this.done += (share - own.share) * costOf(own.left[0]);
    own.share = share;
    return own.left[0];
  }
}
