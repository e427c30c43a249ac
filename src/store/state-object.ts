import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { VerdureError } from '../errors.js';
import { NODATA, type Plane } from '../raster/cube.js';
import { bytesOf, joinParts, splitParts } from '../util/bytes.js';

/** Join `parts` behind their CRC-32, in a buffer of their own that can be moved between threads. */
function seal(...parts: Uint8Array[]): Uint8Array {
  const sealed = new Uint8Array(parts.reduce((length, part) => length + part.length, 4));
  parts.reduce((at, part) => (sealed.set(part, at), at + part.length), 4);
  new DataView(sealed.buffer).setUint32(0, crc32(sealed.subarray(4)), true);
  return sealed;
}

function unseal(sealed: Uint8Array, label: string): Buffer {
  const bytes = Buffer.from(sealed.buffer, sealed.byteOffset, sealed.length);
  if (bytes.length >= 4 && bytes.readUInt32LE(0) === crc32(bytes.subarray(4))) return bytes.subarray(4);
  throw new VerdureError('STATE', `${label} fails its checksum. Restore it from a backup, or use a new store.`);
}

/** A state object of byte strings: CRC-32, their count and lengths (all 32-bit little-endian), then the strings. */
export function encodeParts(parts: readonly Uint8Array[]): Uint8Array {
  return seal(joinParts(parts));
}

export function decodeParts(object: Uint8Array, label: string): Uint8Array[] {
  return splitParts(unseal(object, label));
}

interface Header {
  /** Each plane's key, and whether it has any value. */
  planes: [key: string, valued: boolean][];
  flagBytes: number;
}

function hasValue(values: Int16Array): boolean {
  for (let cell = 0; cell < values.length; cell++) if (values[cell] !== NODATA) return true;
  return false;
}

/**
 * A state object of planes: CRC-32, the header's length (both 32-bit little-endian), a JSON header, all flags deflated, then
 * the Int16 values of each plane that has any. Values are left raw: they barely compress, and every update reads them.
 */
export function encodePlanes(planes: ReadonlyMap<string, Plane>): Uint8Array {
  const entries = [...planes].map(([key, plane]) => ({ key, ...plane, valued: hasValue(plane.values) }));
  const flags = deflateRawSync(Buffer.concat(entries.map((entry) => entry.flags)), { strategy: constants.Z_RLE });
  const header: Header = { planes: entries.map(({ key, valued }) => [key, valued]), flagBytes: flags.length };
  const text = Buffer.from(JSON.stringify(header));
  const values = entries.filter((entry) => entry.valued).map((entry) => bytesOf(entry.values));
  return seal(bytesOf(Uint32Array.of(text.length)), text, flags, ...values);
}

/** Copy each plane of a state object into the place that `target` gives for its key, if it gives one. */
export function decodePlanes(object: Uint8Array, label: string, target: (key: string) => Plane | undefined): void {
  const bytes = unseal(object, label);
  const flagsAt = 4 + bytes.readUInt32LE(0);
  const header = JSON.parse(bytes.toString('utf8', 4, flagsAt)) as Header;
  let valuesAt = flagsAt + header.flagBytes;
  const flags = inflateRawSync(bytes.subarray(flagsAt, valuesAt), { chunkSize: 1 << 18 });
  const cells = flags.length / header.planes.length;
  header.planes.forEach(([key, valued], index) => {
    const plane = target(key);
    plane?.flags.set(flags.subarray(index * cells, (index + 1) * cells));
    if (plane && valued) bytesOf(plane.values).set(bytes.subarray(valuesAt, valuesAt + 2 * cells));
    else plane?.values.fill(NODATA);
    if (valued) valuesAt += 2 * cells;
  });
}
