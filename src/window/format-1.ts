/** Reads manifests of format 1, which kept only a digest of their settings. The defaults here must never change. */
import { WINDOW_OPTIONS, type Settings } from '../settings.js';
import type { OptionValues } from '../util/option-specs.js';
import { digestOf } from './digest.js';
import { FORMAT, generationOf, type Manifest } from './manifest.js';

export type ManifestOfFormat1 = Omit<Manifest, 'format' | 'settings'> & { format: 1; settings: string };

// prettier-ignore
const METHOD_DEFAULTS: Record<string, OptionValues | undefined> = {
  'st-tensor': {
    patch: 8, folded: true, weights: 'adaptive', rankShare: 0.85, start: 'departures', seasonDays: 20,
    marginalTrust: 0.2, beta: 0.8, growth: 1.3, epsilon: 0.01, refresh: 8, tolerance: 0.002, maxIterations: 50,
  },
  swtsa: {
    window: 24, timeRank: 3, rowRank: 10, columnRank: 10, threshold: 0.00001, patch: 128, tolerance: 0.02,
    iterations: 20, lookAhead: true, seasonal: true, residuals: true,
  },
  linear: {},
  whittaker: { lambda: 2, marginal: 0.5 },
  'savitzky-golay': { trendReach: 4, trendDegree: 2, reach: 4, degree: 6, iterations: 10 },
  hants: { harmonics: 3, tolerance: 0.05, spare: 5, damping: 0.5, overlap: 48 },
  idr: { threshold: 0.02 },
};
const TREND_DEFAULTS = { lambda: 0.02, passes: 3, tolerance: 0.001 };
// prettier-ignore
const ALERT_DEFAULTS = {
  sensitivity: 1, minChange: 0.055, minHectares: 1, minPixels: 4, baselineYears: 6, minHistoryYears: 2,
  newNormalYears: 2, growth: 0.5,
};

/** The digest that format 1 stored for these settings. Options that it did not know play no part. */
export function format1Digest(settings: Partial<Settings>): string {
  const { method = '', windowYears = 10, revise = 6 } = settings;
  const fill = (defaults: OptionValues = {}, given: OptionValues = {}): OptionValues =>
    Object.fromEntries(Object.entries(defaults).map(([name, value]) => [name, given[name] ?? value]));
  return digestOf({
    method,
    methodOptions: fill(METHOD_DEFAULTS[method], settings.methodOptions),
    trendOptions: fill(TREND_DEFAULTS, settings.trendOptions),
    alertOptions: fill(ALERT_DEFAULTS, settings.alertOptions),
    windowYears,
    revise,
  });
}

const recovered = new Map<string, Partial<Settings> | undefined>();

/** The settings behind a digest, if at most the window's differ from the defaults. There are few enough to try. */
function recoverSettings(method: string, digest: string): Partial<Settings> | undefined {
  if (format1Digest({ method }) === digest) return { method };
  for (let windowYears = 1; windowYears <= WINDOW_OPTIONS.windowYears.max; windowYears++) {
    for (let revise = 0; revise <= WINDOW_OPTIONS.revise.max; revise++) {
      if (format1Digest({ method, windowYears, revise }) === digest) return { method, windowYears, revise };
    }
  }
  return undefined;
}

/** The same tile in today's format. Nothing is written until the tile's next update. */
export function upgradeFormat1({ settings: digest, ...old }: ManifestOfFormat1): Manifest {
  if (!recovered.has(digest)) recovered.set(digest, recoverSettings(old.method, digest));
  const settings = recovered.get(digest);
  return {
    ...old,
    format: FORMAT,
    settings: settings ?? { method: old.method },
    format1: { until: old.generation, settings: digest, isLost: !settings },
    // Composites that were first published together came together.
    composites: old.composites.map((composite) =>
      composite.scenes.length > 0
        ? { ...composite, arrival: composite.published ? generationOf(composite.published.first) : 1 }
        : composite,
    ),
  };
}
