import { BehaviorSubject, distinctUntilChanged, map } from 'rxjs';
import type { Route } from '../util/http-route.js';

/** Tracks which components are starting, failing or stopping. The service is ready when none is. */
export class Health {
  private readonly faults = new BehaviorSubject<ReadonlyMap<string, string>>(new Map());

  readonly ready$ = this.faults.pipe(
    map((faults) => faults.size === 0),
    distinctUntilChanged(),
  );

  /**
   * Omit `state` when the component is healthy. /readyz needs no token, so it shows a fixed word and no error message.
   */
  report(part: 'service' | 'store' | 'kafka' | 'folder', state?: 'starting' | 'failing' | 'stopping'): void {
    const faults = new Map(this.faults.value);
    if (state) faults.set(part, state);
    else faults.delete(part);
    this.faults.next(faults);
  }

  /** The probes. Liveness ignores the broker and the store, because a restart fixes neither. */
  get routes(): Route[] {
    const readiness = () => {
      const lines = [...this.faults.value].map(([part, state]) => `${part}: ${state}\n`);
      return lines.length === 0 ? { body: 'ready\n' } : { status: 503, body: lines.join('') };
    };
    return [
      { path: '/healthz', open: true, answer: () => ({ body: 'alive\n' }) },
      { path: '/readyz', open: true, answer: readiness },
    ];
  }
}
