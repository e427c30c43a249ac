import { VerdureError } from '../../errors.js';
import type { Scaling } from '../../window/scene-source.js';
import { PROFILES, type Sensor } from '../products/profiles.js';

/** What a name says about the product and the scene. */
export interface ProductClues {
  product?: string;
  sensor?: Sensor;
  /** Which satellite, where two may pass on one day. */
  platform?: string;
  tile?: string;
  stamp?: string;
  /** How reflectances are stored, where a product has had more than one way. */
  scaling?: Scaling;
}

const PLAIN: Scaling = { scale: 0.0001, offset: 0 };
const SHIFTED: Scaling = { scale: 0.0001, offset: -0.1 };

const BASELINE_4_FROM = '20220125';

function modis(name: string): ProductClues | undefined {
  const found = [...name.matchAll(/(?<![a-z])m([oyxc])d13([qac]\d)?/g)];
  if (found.length === 0) return undefined;
  const letters = new Set(found.map((match) => match[1]));
  const satellite = letters.size > 1 ? undefined : ({ o: 'terra', y: 'aqua' } as const)[found[0][1]];
  return { product: 'mod13', sensor: ['a3', 'c2'].includes(found[0][2]) ? 'monthly' : satellite };
}

function viirs(name: string): ProductClues | undefined {
  const match = /(?<![a-z])(vnp|vj1|vj2)13([ac]\d)?/.exec(name);
  if (!match) return undefined;
  return { product: 'vnp13', platform: match[1], sensor: ['a3', 'c2'].includes(match[2]) ? 'monthly' : undefined };
}

const landsatSensor = (number: string): ProductClues => ({
  sensor: Number(number) >= 8 ? 'oli' : 'tm',
  platform: `landsat-${number}`,
});

/** Product ids of both collections, Earth Engine's and ESPA's shorter ones, scene ids, and AppEEARS's "L08.002". */
function landsat(name: string): ProductClues | undefined {
  const match =
    /(?<![a-z])l[cote]0(?<number>[4-9])_?(?:(?<level>l[12][a-z]{2}|cu|ak|hi)_)?(?<place>\d{6})_?\d{8}(?:_(?<stamp>\d{8}))?(?:_?(?<collection>0[12]))?/.exec(
      name,
    ) ??
    /(?<![a-z])l[cote](?<number>[4-9])(?<place>\d{6})\d{7}(?!\d)/.exec(name) ??
    /(?<![a-z])(?:l[cote]0(?=\d(?![a-z\d]))|l0(?=\d\.002))(?<number>[4-9])/.exec(name);
  if (!match) return undefined;
  const { number, level = '', place, stamp, collection } = match.groups as Partial<Record<string, string>>;
  const surface = /(?<![a-z])sr(?![a-z])|pixel_qa/.test(name);
  const levelOne = !surface && (level.startsWith('l1') || /\d{7}[a-z]{3}\d\d_(b\d|bqa)/.test(name));
  const [across, down] = level.length === 2 ? [`${level}-h`, 'v'] : ['p', 'r'];
  return {
    product: levelOne ? 'landsat-toa' : 'landsat',
    ...landsatSensor(number!),
    tile: place && `${across}${place.slice(0, 3)}${down}${place.slice(3)}`,
    stamp,
    scaling: !levelOne && (collection === '01' || /sr_band\d/.test(name)) ? PLAIN : undefined,
  };
}

/**
 * Informal names such as "L8_2020-01-01" give the sensor, and so the red and near-infrared bands, but not the scaling.
 */
function informalLandsat(name: string): ProductClues | undefined {
  const numbers = [...name.matchAll(/(?<![a-z\d])(?:landsat[-_ ]?|ls?)([45789])(?![a-z\d])/g)];
  const sensors = new Set(numbers.map(([, number]) => landsatSensor(number).sensor));
  return sensors.size === 1 ? { sensor: [...sensors][0] } : undefined;
}

const mgrsTile = (name: string): string | undefined =>
  /(?<![a-z\d])(?:t|(?<=s2[a-d]_))([0-6]\d[c-x][a-z]{2})(?![a-z\d])/.exec(name)?.[1].toUpperCase().replace(/^/, 'T');

function hls(name: string): ProductClues | undefined {
  const letter = /(?<![a-z])hls[._-]?(?:vi[._-])?([ls])30/.exec(name)?.[1];
  if (!letter) return undefined;
  return { product: 'hls', sensor: letter === 'l' ? 'oli' : 'msi', platform: `${letter}30`, tile: mgrsTile(name) };
}

/** Reflectances are 1000 higher from processing baseline 04.00, which the product's name gives as N0400. */
function sentinel(name: string): ProductClues | undefined {
  // ESA's band file names have no baseline. But every scene sensed since 04.00 was introduced has that or a later one.
  const sensed = /^t\d\d[a-z]{3}_(\d{8})t\d{6}_(b\w\w|scl)(_\d0m)?$/.exec(name)?.[1];
  if (sensed) return { product: 'sentinel-2', scaling: sensed >= BASELINE_4_FROM ? SHIFTED : undefined };
  if (!/(?<![a-z\d])(s2[a-d](_|[12][ac]_)|sentinel[-_ ]?2[-_ ]l[12][ac])/.test(name)) return undefined;
  const [, baseline, made] = /_n(\d{4})_r\d{3}_t\w{5}_(\d{8}t\d{6})/.exec(name) ?? [];
  const scaling = baseline ? (baseline >= '0400' && baseline !== '9999' ? SHIFTED : PLAIN) : undefined;
  return { product: 'sentinel-2', tile: mgrsTile(name), scaling, stamp: baseline && `${baseline}.${made}` };
}

export function productInName(text: string): ProductClues {
  const name = text.toLowerCase();
  const granule = /(?<![a-z\d])(h[0-3]\dv[01]\d)(?!\d)(?:[._]\d{3}[._](\d{13}))?/.exec(name);
  const tile = granule?.[1] ?? /(?<![a-z])aid\d{4}(?:_\d\d?[ns](?![a-z]))?/.exec(name)?.[0] ?? mgrsTile(name);
  const clues =
    modis(name) ?? viirs(name) ?? hls(name) ?? landsat(name) ?? sentinel(name) ?? informalLandsat(name) ?? {};
  return { ...clues, tile: clues.tile ?? tile, stamp: clues.stamp ?? granule?.[2] };
}

const ALIASES: Record<string, ProductClues> = {
  modis: { product: 'mod13' },
  viirs: { product: 'vnp13' },
  s2: { product: 'sentinel-2' },
  sentinel2: { product: 'sentinel-2' },
  'sentinel-2-harmonized': { product: 'sentinel-2', scaling: PLAIN },
  'sentinel-2-offset': { product: 'sentinel-2', scaling: SHIFTED },
};

/** What `--product` means: a profile's id, or a provider's name such as MYD13Q1, HLSS30 or landsat-8. */
export function productNamed(text: string): ProductClues {
  const name = text.trim().toLowerCase();
  if (PROFILES.some(({ id }) => id === name)) return { product: name };
  if (Object.hasOwn(ALIASES, name)) return ALIASES[name];
  const [, number, toa] = /^landsat[-_ ]?([45789])(-toa)?$/.exec(name) ?? [];
  if (number) return { product: toa ? 'landsat-toa' : 'landsat', sensor: landsatSensor(number).sensor };
  const { product, sensor } = productInName(name);
  if (product) return { product, sensor };
  const known = PROFILES.map(({ id }) => id).join(', ');
  throw new VerdureError('USAGE', `There is no product ${JSON.stringify(text.slice(0, 60))}. Choose from ${known}.`);
}
