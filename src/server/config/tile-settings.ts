import { VerdureError, messageOf } from '../../errors.js';
import { checkSettings, DEFAULT_METHOD, overlaySettings, type Settings } from '../../settings.js';
import { SETTING_NAMES, type Config } from './schema.js';

/**
 * What the configuration states for each tile: its own entry under `tiles`, else the first whose pattern matches, laid
 * over the general settings. All entries are checked at once. Throws `USAGE`.
 */
export function tileSettings(config: Config): (tile: string, method?: string) => Partial<Settings> {
  const general: Partial<Settings> = Object.fromEntries(
    Object.entries(config).filter(([name]) => SETTING_NAMES.includes(name)),
  );
  checkSettings({ method: DEFAULT_METHOD, ...general });
  const entries = Object.entries(config.tiles).map(([pattern, own]: [string, Partial<Settings>]) => {
    try {
      checkSettings(overlaySettings(general, own));
      return { pattern, matcher: matcherFor(pattern), own };
    } catch (cause) {
      throw new VerdureError('USAGE', `tiles.${pattern}: ${messageOf(cause)}`, { cause });
    }
  });
  return (tile, method = DEFAULT_METHOD) => {
    const entry = entries.find(({ pattern }) => pattern === tile) ?? entries.find(({ matcher }) => matcher.test(tile));
    // General options with no method named are the default method's. They mean nothing to a tile that keeps another.
    const base = general.method || method === DEFAULT_METHOD ? general : { ...general, methodOptions: {} };
    return overlaySettings(base, entry?.own ?? {});
  };
}

function matcherFor(pattern: string): RegExp {
  if (!/^[\w.*-]+$/.test(pattern)) throw new Error('Write a tile id, in which * may stand for any text.');
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`);
}
