import type { InputOptions } from '../options.js';
import { parseMask } from '../products/stated.js';
import { layerInName, spaced } from './layers.js';

/** Providers' masks that their names identify, with the rule for each as `--mask` spells it. */
const KNOWN_MASKS: [RegExp, string][] = [
  // FORCE
  [/_level2_\w+_qai$/i, 'qai'],
  // Planet's usable data mask, whose first band is "clear"
  [/(?<![a-z])udm2(?![a-z\d])/i, 'clear=1'],
  // The sits package names each provider's own quality layer CLOUD.
  [/^sentinel-2[a-d]?_msi_\w+_cloud_\d{4}-/i, 'scl'],
  [/^(terra|aqua)_modis_\w+_cloud_\d{4}-/i, 'reliability'],
];

const MASK_WORDS =
  / (?:\w*mask|clouds?(?! (?:free|masked|removed|filtered) )|cld(?:prb)?|cl[mp]|\w?flags?|qa|qc|qai|quality|udm|shadow|cirrus|cs cdf) /;

export const knownMaskRule = (stem: string): string | undefined =>
  KNOWN_MASKS.find(([pattern]) => pattern.test(stem))?.[1];

/** Whether a file's or a band's name suggests that it marks clouds. */
export function looksLikeMask(name: string): boolean {
  const words = spaced(name);
  const layer = layerInName(name);
  return (
    (!layer || layer === 'other' || layer === 'qa') && MASK_WORDS.test(words) && !/ (?:water|land) ?mask /.test(words)
  );
}

/** Whether `name` has the words of the layer that `--mask` names. */
export function isStatedMask(name: string, { mask }: Pick<InputOptions, 'mask'>): boolean {
  if (!mask) return false;
  const wanted = parseMask(mask).name;
  // Capitals may or may not start words: "CloudMask" names "cloudmask" too.
  return spaced(name).includes(spaced(wanted)) || spaced(name.toLowerCase()).includes(spaced(wanted.toLowerCase()));
}
