import { VerdureError } from '../errors.js';

const DEFAULTS = {
  /** How long a call may be silent, or too slow, before it is reported. */
  noticeSeconds: 10,
  /** How long before it is broken off. */
  timeoutSeconds: 30,
  /** The least rate of a transfer. A slower one falls behind, as a silent one does. */
  kilobytesPerSecond: 2,
  /** How long a failing request to S3 is repeated. */
  retrySeconds: 120,
};

export type CallLimits = typeof DEFAULTS;

const VARIABLES = Object.fromEntries(
  Object.keys(DEFAULTS).map((name) => [name, `VERDURE_CALLS_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`]),
);

export const CALL_LIMIT_RANGE = [0.01, 86_400] as const;

let configured: Partial<CallLimits> = {};

/** Set limits for the whole process. They win over the variables. */
export function configureCalls(limits: Partial<CallLimits>): void {
  configured = limits;
}

/** A limit as configured, or from its variable, such as `VERDURE_CALLS_TIMEOUT_SECONDS`, or else its default. */
export function callLimit(name: keyof CallLimits): number {
  const variable = VARIABLES[name];
  const value = configured[name] ?? Number(process.env[variable] || DEFAULTS[name]);
  const [min, max] = CALL_LIMIT_RANGE;
  if (value >= min && value <= max) return value;
  throw new VerdureError('USAGE', `${variable} must be a number from ${min} to ${max}.`);
}
