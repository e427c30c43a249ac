import type { Tiff } from './open.js';

/** Metadata items, with their names in lower case. */
export type Items = Map<string, string>;

export interface BandMetadata {
  description: string;
  nodata?: number;
  scale?: number;
  offset?: number;
  items: Items;
}

export interface Metadata {
  items: Items;
  bands: BandMetadata[];
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const unescapeXml = (text: string): string =>
  text.replace(/&(amp|lt|gt|quot|apos);/g, (_, name: string) => ENTITIES[name]);

/** A number as GDAL prints it. Undefined for NaN and infinities, which are never data in any case. */
export function finiteNumber(text: string | undefined): number | undefined {
  const number = Number.parseFloat(text ?? '');
  return Number.isFinite(number) ? number : undefined;
}

export const readNodata = (tiff: Tiff): number | undefined => finiteNumber(tiff.tags.text('GDAL_NODATA'));

/** Read the metadata in GDAL's two private tags. It is a flat list of Item elements, whose text GDAL escapes twice. */
export function readMetadata(tiff: Tiff): Metadata {
  const nodata = readNodata(tiff);
  const bands = Array.from({ length: tiff.layout.bands }, (): BandMetadata => {
    return { description: '', nodata, items: new Map() };
  });
  const items: Items = new Map();
  for (const [, attributes, raw] of (tiff.tags.text('GDAL_METADATA') ?? '').matchAll(/<Item ([^<>]*)>([^<]*)</g)) {
    const name = /\bname="([^"]*)"/.exec(attributes)?.[1].toLowerCase() ?? '';
    const sample = /\bsample="(\d+)"/.exec(attributes)?.[1];
    const role = /\brole="(\w+)"/.exec(attributes)?.[1];
    const text = raw.includes('&') ? unescapeXml(unescapeXml(raw)) : raw;
    const band = sample === undefined ? undefined : bands.at(Number(sample));
    if (sample === undefined) items.set(name, text);
    else if (band && role === 'description') band.description = text;
    else if (band && (role === 'scale' || role === 'offset')) band[role] = finiteNumber(text);
    else band?.items.set(name, text);
  }
  return { items, bands };
}
