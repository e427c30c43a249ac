/** What the user states with `--bands` and `--mask`. */
import { VerdureError } from '../../errors.js';
import { Flag } from '../../raster/cube.js';
import { layerInName } from '../names/layers.js';
import type { InputOptions } from '../options.js';
import * as rules from './quality.js';

/** The flag for a mask's stored number. */
export type MaskRule = (stored: number) => number;

/** Quality layers whose codes are known, by the name that `--mask` takes. */
const KNOWN: Record<string, rules.QualityRule> = {
  reliability: rules.modisReliability,
  'viirs-reliability': rules.viirsReliability,
  'vi-quality': rules.viQuality,
  'qa-pixel': rules.landsatPixel,
  'pixel-qa': rules.landsatOldPixel,
  bqa: rules.landsatBqa,
  fmask: rules.fmask,
  scl: rules.sceneClass,
  qa60: rules.qa60,
  qai: rules.forceQai,
};

const MAX_LENGTH = 200;
const MAX_BANDS = 256;
const MAX_BIT = 31;
export const SKIPPED_BAND = '-';

function refuseMask(text: string): never {
  const forms = 'NAME:clear=4,5,6, NAME:cloud=1-3, NAME:cloud-bits=1,3 or NAME:clear-bits=6';
  const advice = `Write ${forms}, or after the colon one of ${Object.keys(KNOWN).join(', ')}.`;
  throw new VerdureError('USAGE', `--mask ${JSON.stringify(text.slice(0, 60))} cannot be read. ${advice}`);
}

/** "0,4-6" as ranges, or undefined if it is no such list. */
function parseRanges(list: string): [number, number][] | undefined {
  const ranges = list.split(',').map((item): [number, number] => {
    const [, from, to = from] = /^(-?\d+(?:\.\d+)?)(?:-(-?\d+(?:\.\d+)?))?$/.exec(item) ?? [];
    return [Number(from), Number(to)];
  });
  return ranges.every(([from, to]) => from <= to) ? ranges : undefined;
}

/** The rule that a text such as `clear=4,5,6`, `cloud-bits=1-4` or `scl` states, or undefined if it states none. */
export function parseMaskRule(text: string): MaskRule | undefined {
  if (Object.hasOwn(KNOWN, text)) return (stored) => rules.flagOf(KNOWN[text], stored);
  const [, meaning, bits, list = ''] = /^(clear|cloud)(-bits)?=(.+)$/.exec(text) ?? [];
  const ranges = parseRanges(list);
  if (!ranges) return undefined;
  const listed = (number: number): boolean => ranges.some(([from, to]) => number >= from && number <= to);
  const flag = (isListed: boolean): number => (isListed === (meaning === 'clear') ? Flag.good : Flag.cloud);
  if (!bits) return (stored) => (Number.isNaN(stored) ? Flag.missing : flag(listed(stored)));

  if (!ranges.flat().every((bit) => Number.isInteger(bit) && bit >= 0 && bit <= MAX_BIT)) return undefined;
  let wanted = 0;
  for (let bit = 0; bit <= MAX_BIT; bit++) if (listed(bit)) wanted |= 1 << bit;
  const isSet = (set: number): boolean => (meaning === 'clear' ? set === wanted : set !== 0);
  return (stored) => (Number.isInteger(stored) ? flag(isSet(stored & wanted)) : Flag.missing);
}

/** The layer's name and the rule in the value of `--mask`. Throws `USAGE`. */
export function parseMask(text: string): { name: string; rule: string } {
  const colon = text.lastIndexOf(':');
  const [name, rule] = [
    text.slice(0, Math.max(0, colon)),
    text
      .slice(colon + 1)
      .replace(/\s/g, '')
      .toLowerCase(),
  ];
  if (text.length > MAX_LENGTH || !/[\p{L}\d]/u.test(name) || !parseMaskRule(rule)) refuseMask(text);
  return { name: name.trim(), rule };
}

/** Throw `USAGE` unless `bands` and `mask` can be read. */
export function checkStated({ bands = [], mask }: Pick<InputOptions, 'bands' | 'mask'>): void {
  const maskName = mask ? parseMask(mask).name.toLowerCase() : undefined;
  if (bands.length > MAX_BANDS) throw new VerdureError('USAGE', `--bands takes up to ${MAX_BANDS} names.`);
  const unknown = bands.find(
    (name) => name !== SKIPPED_BAND && name.toLowerCase() !== maskName && !layerInName(name.slice(0, MAX_LENGTH)),
  );
  if (unknown === undefined) return;
  const names =
    'ndvi, evi, red, nir, blue, a quality layer such as reliability or scl, the NAME of --mask, or - to skip';
  throw new VerdureError(
    'USAGE',
    `--bands names no known layer with ${JSON.stringify(unknown.slice(0, 60))}. Use ${names}.`,
  );
}
