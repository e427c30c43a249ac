import { VerdureError, messageOf } from '../../errors.js';
import { resolveSettings } from '../../settings.js';
import type { Settings } from '../../settings.js';
import { merged } from './load.js';
import { SETTING_NAMES } from './schema.js';
import type { Config } from './schema.js';
import type { Tree } from './sources.js';

/**
 * Returns a lookup of each tile's settings. The tile's own entry under `tiles`, or else the first matching pattern,
 * overrides the general settings. All entries are checked up front. Throws `USAGE`.
 */
export function tileSettings(config: Config): (tile: string) => Settings {
  const general = Object.fromEntries(Object.entries(config).filter(([name]) => SETTING_NAMES.includes(name)));
  const fallback = resolveSettings(general);
  const entries = Object.entries(config.tiles).map(([pattern, own]) => {
    // A tile with a different method does not inherit the general method's parameters.
    const inherited: Tree = own.method && own.method !== fallback.method ? { ...general, methodOptions: {} } : general;
    try {
      return { pattern, matcher: matcherFor(pattern), settings: resolveSettings(merged(inherited, own)) };
    } catch (cause) {
      throw new VerdureError('USAGE', `tiles.${pattern}: ${messageOf(cause)}`, { cause });
    }
  });
  return (tile) =>
    (entries.find(({ pattern }) => pattern === tile) ?? entries.find(({ matcher }) => matcher.test(tile)))?.settings ??
    fallback;
}

function matcherFor(pattern: string): RegExp {
  if (!/^[\w.*-]+$/.test(pattern)) throw new Error('Write a tile id, in which * may stand for any text.');
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`);
}
