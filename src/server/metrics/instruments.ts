import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { METRICS, type MetricName } from './table.js';

const KINDS = { counter: Counter, gauge: Gauge, histogram: Histogram };
/** Histogram buckets. A small tile takes milliseconds, and a full one of 4800 x 4800 many minutes. */
const SECONDS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000];

export type Instruments = { [Name in MetricName]: InstanceType<(typeof KINDS)[(typeof METRICS)[Name]['type']]> };

export function register(registry: Registry): Instruments {
  const entries = Object.entries(METRICS).map(([name, { type, labels, help }]) => {
    const options = { name: `verdure_${name}`, help, labelNames: labels, registers: [registry] };
    return [name, type === 'histogram' ? new Histogram({ ...options, buckets: SECONDS }) : new KINDS[type](options)];
  });
  return Object.fromEntries(entries) as Instruments;
}

/** A registry with Node's default metrics, except three gauges whose `_total` names make them look like counters. */
export function processRegistry(): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  for (const name of ['handles', 'requests', 'resources']) registry.removeSingleMetric(`nodejs_active_${name}_total`);
  return registry;
}
