import type { SpectralBand, Index, QualityRole } from '../../window/scene-source.js';

/**
 * What a layer holds, according to its name. `qa` is a quality layer of unknown kind, `bands` is sen2r's file of all
 * reflectances, and `other` is not used. A band number such as `B8A` is resolved once the sensor is known.
 */
export type LayerName = Index | SpectralBand | QualityRole | 'cloud-mask' | 'qa' | 'bands' | 'other' | `B${string}`;

const words = (source: string): RegExp => new RegExp(` (?:${source}) `);

/** The first that matches decides: "ndvi_reliability" is a quality layer, and "Red_River_NDVI" an index. */
const RULES: [LayerName, RegExp][] = [
  ['modland', words('qa qual')],
  [
    'other',
    words(
      'msk|(?:st|sr|radsat|aerosol) (?:\\w+ )?qa|st b \\d+|q ?flags?|ndvi \\d+ (?:nobs|unc|timegrid)|day ?of ?(?:the )?year|std dev|' +
        'qa (?:radsat|aerosol|lineage|usef|aer|adj|brdf|mix|land|snow|shd|10|20)',
    ),
  ],
  ['reliability', words('(?:pixel)?reliability|rely|summary ?qa')],
  ['vi-quality', words('vi ?quality|vi qa|detailed ?qa')],
  ['qa-pixel', words('qa ?pixel')],
  ['pixel-qa', words('pixel ?qa')],
  ['bqa', words('bqa')],
  ['fmask', words('fmask')],
  ['scl', words('scl|scene classification')],
  ['qa60', words('qa 60')],
  ['qa', words('qa|qc|quality')],
  ['other', words('evi 2(?! \\d\\d? (?:19|20)\\d\\d)')],
  ['ndvi', words('\\w*(?<![gbk])ndvi|ndv')],
  ['evi', words('evi')],
  ['bands', words('boa(?= \\d)|toa(?= \\d0 )')],
  [
    'other',
    words(
      'nd[wmsb]i|ndre|[gbk]ndvi|nbr|m?savi|tvi|lai|fpar|lst|dem|slope|rgb|tci|pvi|aot|wvp|swir|mir|green|coastal|' +
        'red ?edge|nir 0[89]|zenith|azimuth|[sv][az]a|(?:view|sun) zen|rel az|doy(?! \\d)|precip\\w*|chirps|' +
        'm[oyc]d (?!13)\\d\\d|land ?cover|thumb\\w*|browse|preview|visual|(?:true|false) colou?r|(?:cloud|water) ?mask',
    ),
  ],
  ['nir', words('nir')],
  ['red', words('red')],
  ['blue', words('blue')],
];

/** Layer words that are ignored in these contexts: "QA_masked", "good_quality", "Blue_Nile". */
const INCIDENTAL = [
  / (?:qa|quality|scl|fmask)(?= (?:masked|filtered|applied|screened) )/g,
  /(?<= (?:good|high|best)) quality/g,
  / (?:red|green|blue|coastal)(?= (?!(?:refl\w*|band|edge|raw|doy|aid|aerosol|tiff?|jp|ndvi|nir) )\p{L}{3})/gu,
];

/** Lower-case words and numbers, each between spaces. A capital starts a word, except in "gNDVI". */
export function spaced(name: string): string {
  const cut = name.replace(/(?<=[a-z]{2})(?=[A-Z])/g, ' ').toLowerCase();
  return ` ${(cut.match(/\p{L}+|\d+/gu) ?? []).join(' ')} `;
}

export function layerInName(name: string): LayerName | undefined {
  const text = INCIDENTAL.reduce((rest, pattern) => rest.replace(pattern, ''), spaced(name));
  const role = RULES.find(([, pattern]) => pattern.test(text))?.[0];
  if (role === 'ndvi' && text.includes(' evi ')) return undefined;
  const number = /(?<![a-z\d])(?:b|(?<=(?:sr|toa)_)band)0?(8a|\d\d?)(?![a-z\d])/i.exec(name)?.[1];
  return role ?? (number ? `B${number.toUpperCase()}` : undefined);
}

export const isBandNumber = (layer: LayerName | undefined): boolean => layer?.startsWith('B') ?? false;

const SUMMARY = words('mean|average|avg|median|min|max|sd|std|trend|slope|anomaly|climatology|diff|change');

/** Whether a name may be that of a statistic over time, rather than of a scene. */
export const isSummaryName = (name: string): boolean => SUMMARY.test(spaced(name));
