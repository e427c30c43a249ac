import { VerdureError } from '../../errors.js';
import { withoutUrlSecrets } from '../remote/urls.js';

/** What is known of one provider. */
export interface Preset {
  url: string;
  /** The origins that hold its files. Only these are sent its tokens. */
  origins: string[];
  /** The origins to which those redirect. */
  redirects?: RegExp;
  /** `sas`: a token for each Azure container, appended to the address. `earthdata`: the user's token, as a header. */
  signing?: 'sas' | 'earthdata';
}

export const PRESETS: Record<string, Preset> = {
  'planetary-computer': {
    url: 'https://planetarycomputer.microsoft.com/api/stac/v1',
    origins: ['modiseuwest', 'landsateuwest', 'sentinel2l2a01', 'hls2euwest'].map(
      (account) => `https://${account}.blob.core.windows.net`,
    ),
    signing: 'sas',
  },
  'earth-search': {
    url: 'https://earth-search.aws.element84.com/v1',
    origins: ['e84-earth-search-sentinel-data', 'sentinel-cogs'].map(
      (bucket) => `https://${bucket}.s3.us-west-2.amazonaws.com`,
    ),
  },
  'nasa-cmr': {
    url: 'https://cmr.earthdata.nasa.gov/stac/LPCLOUD',
    origins: ['https://data.lpdaac.earthdatacloud.nasa.gov'],
    redirects: /^https:\/\/[\w-]+\.(cloudfront\.net|s3\.us-west-2\.amazonaws\.com)$/,
    signing: 'earthdata',
  },
};

/** The product of each collection that the presets offer, as `--product` would name it. */
export const KNOWN_COLLECTIONS = new Map(
  Object.entries({
    'modis-13Q1-061': 'mod13',
    'modis-13A1-061': 'mod13',
    'landsat-c2-l2': 'landsat',
    'sentinel-2-l2a': 'sentinel-2',
    'sentinel-2-c1-l2a': 'sentinel-2',
    'hls2-s30': 'HLSS30',
    'hls2-l30': 'HLSL30',
    'HLSS30_2.0': 'HLSS30',
    'HLSL30_2.0': 'HLSL30',
    MOD13Q1_061: 'MOD13Q1',
    MYD13Q1_061: 'MYD13Q1',
    VNP13A1_002: 'VNP13A1',
    VJ113A1_002: 'VJ113A1',
    VJ213A1_002: 'VJ213A1',
  }),
);

/** A STAC API. `preset` is absent when nothing is known of its provider. */
export interface Catalog {
  url: string;
  preset?: Preset;
}

const ALIASES = new Map([['cmr', 'nasa-cmr']]);
const NAMES = Object.keys(PRESETS).join(', ');

function presetNamed(text: string): Preset | undefined {
  const name = ALIASES.get(text) ?? text;
  return Object.hasOwn(PRESETS, name) ? PRESETS[name] : undefined;
}

/**
 * What `--catalog` and `--provider` name. With `provider`, the address is a mirror: it takes the place of the preset's
 * API, and of the hosts of its files. Throws `USAGE`.
 */
export function resolveCatalog(text: string, provider?: string): Catalog {
  const named = presetNamed(text);
  if (named) return { url: named.url, preset: named };
  if (!/^https?:\/\/[^/@]+([/?]|$)/i.test(text) || !URL.canParse(text)) {
    const shown = JSON.stringify(withoutUrlSecrets(text).slice(0, 100));
    const choices = `Give one of ${NAMES}, or the https:// address of a STAC API, without user or password.`;
    throw new VerdureError('USAGE', `There is no catalogue ${shown}. ${choices}`);
  }
  const url = new URL(text);
  url.pathname = url.pathname.replace(/(\/search)?\/*$/, '');
  if (!provider) return { url: url.href, preset: Object.values(PRESETS).find((preset) => preset.url === url.href) };
  const mirrored = presetNamed(provider);
  if (mirrored) return { url: url.href, preset: { url: url.href, origins: [url.origin], signing: mirrored.signing } };
  throw new VerdureError(
    'USAGE',
    `There is no provider ${JSON.stringify(provider.slice(0, 60))}. Choose from ${NAMES}.`,
  );
}

/** The address of `path` under an API's own, with any query that the user gave it. */
export function endpoint(api: string, path: string): string {
  const url = new URL(api);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/${path}`;
  return url.href;
}
