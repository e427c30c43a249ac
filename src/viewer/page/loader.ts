import { setProblem } from './notices.js';

const RETRY_MS = 3000;

/**
 * Keeps one part of the page up to date. One load runs at a time, and only the latest one requested meanwhile
 * runs next, so a dragged slider never builds a queue. A failed load is reported and retried.
 */
export class Loader {
  private wanted?: { key: string; load: () => Promise<void> };
  private running = false;
  private retry?: ReturnType<typeof setTimeout>;

  /** `part` is marked busy until it is up to date. */
  constructor(private readonly part: HTMLElement) {}

  /** Request a load. `key` must cover everything that `load` depends on: a repeat of the last key is ignored. */
  want(key: string, load: () => Promise<void>): void {
    if (key === this.wanted?.key) return;
    this.wanted = { key, load };
    this.start();
  }

  get isBusy(): boolean {
    return this.running;
  }

  private start(): void {
    clearTimeout(this.retry);
    this.part.setAttribute('aria-busy', 'true');
    if (!this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    let [key, failure]: [string?, unknown?] = [];
    while (key !== this.wanted!.key) {
      key = this.wanted!.key;
      failure = await this.wanted!.load().catch((error: unknown) => error);
    }
    this.running = false;
    setProblem(this, failure);
    if (failure) this.retry = setTimeout(() => this.start(), RETRY_MS);
    else this.part.setAttribute('aria-busy', 'false');
  }
}
