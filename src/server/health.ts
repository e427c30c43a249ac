import { BehaviorSubject, distinctUntilChanged } from 'rxjs';
import type { Route } from '../util/http-route.js';
import type { Peer } from '../util/waits.js';

type Part = 'service' | 'store' | 'kafka' | 'folder';

/**
 * The peers without which no event can be finished. A slow source or webhook holds up only its own messages, so it is
 * named, but does not take the instance's API and map out of service.
 */
const ESSENTIAL_PEERS: Peer[] = ['store', 'kafka'];

/** Tracks which components are starting, failing, stopping or waited for. The service is ready when none is. */
export class Health {
  private readonly faults = new Map<string, string>();
  private readonly waits = new Set<Peer>();
  private readonly ready = new BehaviorSubject(true);

  readonly ready$ = this.ready.pipe(distinctUntilChanged());

  /**
   * Omit `state` when the component is healthy. /readyz needs no token, so it shows a fixed word and no error message.
   */
  report(part: Part, state?: 'starting' | 'failing' | 'stopping'): void {
    if (state) this.faults.set(part, state);
    else this.faults.delete(part);
    this.update();
  }

  reportWait(peer: Peer, overdue: boolean): void {
    this.waits[overdue ? 'add' : 'delete'](peer);
    this.update();
  }

  isHealthy(part: Part & Peer): boolean {
    return !this.faults.has(part) && !this.waits.has(part);
  }

  /** The probes. Liveness ignores the broker and the store, because a restart fixes neither. */
  get routes(): Route[] {
    const readiness = () => {
      const states = new Map([...[...this.waits].map((peer) => [peer, 'waiting'] as const), ...this.faults]);
      const lines = [...states].map(([part, state]) => `${part}: ${state}\n`).join('');
      return this.ready.value ? { body: `ready\n${lines}` } : { status: 503, body: lines };
    };
    return [
      { path: '/healthz', open: true, answer: () => ({ body: 'alive\n' }) },
      { path: '/readyz', open: true, answer: readiness },
    ];
  }

  private update(): void {
    this.ready.next(this.faults.size === 0 && !ESSENTIAL_PEERS.some((peer) => this.waits.has(peer)));
  }
}
