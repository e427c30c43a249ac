import { Flag } from '../../raster/cube.js';

/** Turns a quality layer's code, as an unsigned 16-bit number, into a flag. */
export type QualityRule = (code: number) => number;

const { good, marginal, snow, cloud, missing, water } = Flag;
const bit = (code: number, at: number): boolean => ((code >> at) & 1) === 1;
const pair = (code: number, at: number): number => (code >> at) & 3;
const HIGH = 3;

export const modisReliability: QualityRule = (code) => (code <= cloud ? code : missing);

/** Bits 0-1 of VI Quality, which MODIStsp also saves alone. */
export const modland: QualityRule = (code) => [good, marginal, cloud][code] ?? missing;

/** The VI Quality bits of MOD13 and VNP13. Snow (bit 14) and shadow (15) count as MODIS's own reliability counts them. */
export const viQuality: QualityRule = (code) => {
  const summary = modland(pair(code, 0));
  if (summary === missing || summary === cloud) return summary;
  if (bit(code, 14)) return snow;
  return bit(code, 15) ? marginal : summary;
};

const VIIRS_RANKS = [good, good, good, marginal, marginal, marginal, cloud, cloud, snow, cloud];

/** Water is -4, which an unsigned byte holds as 252. Ranks 10 and 11 are estimates, not observations. */
export const viirsReliability: QualityRule = (code) =>
  code === 252 || code === 0xfffc ? water : (VIIRS_RANKS[code] ?? missing);

/** Collection 2's QA_PIXEL. Its "clear" bit ignores shadow and snow, so it is not used. */
export const landsatPixel: QualityRule = (code) => {
  if (code === 0 || bit(code, 0)) return missing;
  if (code & 0b11110) return cloud;
  if (bit(code, 5)) return snow;
  return pair(code, 8) >= 2 ? marginal : good;
};

/** Collection 1's Level-1 BQA, with confidences of cloud at bit 5, shadow at 7, snow at 9 and cirrus at 11. */
export const landsatBqa: QualityRule = (code) => {
  if (code === 0 || code & 0b11) return missing;
  if (bit(code, 4) || pair(code, 7) === HIGH || pair(code, 11) === HIGH) return cloud;
  if (pair(code, 9) === HIGH) return snow;
  return pair(code, 5) >= 2 ? marginal : good;
};

/** Collection 1's Level-2 pixel_qa: fill, clear, water, shadow, snow, cloud from bit 0, and cirrus confidence at 8. */
export const landsatOldPixel: QualityRule = (code) => {
  if (code === 0 || bit(code, 0)) return missing;
  if (bit(code, 3) || bit(code, 5) || pair(code, 8) === HIGH) return cloud;
  if (bit(code, 4)) return snow;
  return pair(code, 6) >= 2 ? marginal : good;
};

/** HLS's Fmask. High aerosol is kept, as marginal. */
export const fmask: QualityRule = (code) => {
  if (code >= 255) return missing;
  if (code & 0b1110) return cloud;
  if (bit(code, 4)) return snow;
  return pair(code, 6) === HIGH ? marginal : good;
};

const SCENE_CLASSES = [missing, missing, marginal, cloud, good, good, good, marginal, cloud, cloud, cloud, snow];

export const sceneClass: QualityRule = (code) => SCENE_CLASSES[code] ?? missing;

/** Sentinel-2's QA60: opaque cloud at bit 10, cirrus at 11. */
export const qa60: QualityRule = (code) => (code === 0 ? good : pair(code, 10) ? cloud : missing);

/** FORCE's QAI: no data at bit 0, cloud at 1 and 2, shadow at 3, snow at 4, then aerosol, subzero and saturation. */
export const forceQai: QualityRule = (code) => {
  if (bit(code, 0)) return missing;
  if (code & 0b1110) return cloud;
  if (bit(code, 4)) return snow;
  return pair(code, 6) >= 2 || pair(code, 8) > 0 ? marginal : good;
};

/** The flag for a quality code, whether it was stored signed, unsigned or as a float. */
export function flagOf(rule: QualityRule, code: number): number {
  return Number.isInteger(code) && code >= -32768 && code <= 65535 ? rule(code & 0xffff) : missing;
}
