import { BehaviorSubject, distinctUntilChanged, map } from 'rxjs';
import type { Route } from '../util/http-route.js';

/** What stands between the service and its work, by the part that is at fault. It is ready when nothing does. */
export class Health {
  private readonly faults = new BehaviorSubject<ReadonlyMap<string, string>>(new Map());

  readonly ready$ = this.faults.pipe(
    map((faults) => faults.size === 0),
    distinctUntilChanged(),
  );

  /** `state` is shown without the token, so it is a word and no message. Undefined means all is well. */
  report(part: 'service' | 'store' | 'kafka' | 'folder', state?: 'starting' | 'failing' | 'stopping'): void {
    const faults = new Map(this.faults.value);
    if (state) faults.set(part, state);
    else faults.delete(part);
    this.faults.next(faults);
  }

  /** Liveness depends on nothing outside: a restart mends neither a broker nor a store. */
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
