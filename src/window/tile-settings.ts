import { isDeepStrictEqual } from 'node:util';
import { overlaySettings, resolveSettings, withoutDefaults, type Settings } from '../settings.js';
import { format1Digest } from './format-1.js';
import type { Manifest } from './manifest.js';

/** The settings of a tile's next update, and how they compare with those of its last. */
export interface TileSettings {
  settings: Settings;
  /**
   * `changed`: something stated differs from the tile's own.
   * `lost`: nothing stated differs, but the tile's manifest is too old to say which options it was made with.
   */
  comparison: 'same' | 'changed' | 'lost';
}

/** Lay what was stated over the tile's own settings. Throws `USAGE`. */
export function settingsForTile(stated: Partial<Settings>, stored: Manifest | undefined): TileSettings {
  const settings = resolveSettings(overlaySettings(stored?.settings ?? {}, stated));
  if (!stored) return { settings, comparison: 'same' };
  const chosen = withoutDefaults(settings);
  const old = stored.format1?.until === stored.generation ? stored.format1 : undefined;
  if (old && format1Digest(chosen) === old.settings) return { settings, comparison: 'same' };
  if (!isDeepStrictEqual(settings, resolveSettings(stored.settings))) return { settings, comparison: 'changed' };
  return { settings, comparison: old?.isLost ? 'lost' : 'same' };
}
