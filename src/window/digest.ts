import { createHash } from 'node:crypto';

/** Twelve hexadecimal digits that stand for the JSON of `parts`. */
export const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
