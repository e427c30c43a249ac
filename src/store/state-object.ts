import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { VerdureError } from '../errors.js';
import { NODATA, type Plane, type Screened } from '../raster/cube.js';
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

/** A plane, with the cloud screen's verdicts on it if there are any. */
export interface StoredPlane extends Plane {
  screened?: Screened;
}

interface Header {
  /** Each plane's key, whether it has any value, and how many of its cells are screened, if any are. */
  planes: [key: string, valued: boolean, screened?: number][];
  flagBytes: number;
}

function hasValue(values: Int16Array): boolean {
  for (let cell = 0; cell < values.length; cell++) if (values[cell] !== NODATA) return true;
  return false;
}

/**
 * A state object of planes: CRC-32, the header's length (both 32-bit little-endian), a JSON header, all flags deflated, then
 * the Int16 values of each plane that has any. Values are left raw: they barely compress, and every update reads them.
 * A plane with screened cells is followed by their Uint32 pixels and their Int16 estimates.
 */
export function encodePlanes(planes: ReadonlyMap<string, StoredPlane>): Uint8Array {
  const entries = [...planes].map(([key, plane]) => ({ key, ...plane, valued: hasValue(plane.values) }));
  const flags = deflateRawSync(Buffer.concat(entries.map((entry) => entry.flags)), { strategy: constants.Z_RLE });
  const header: Header = {
    planes: entries.map(({ key, valued, screened }) =>
      screened ? [key, valued, screened.pixels.length] : [key, valued],
    ),
    flagBytes: flags.length,
  };
  const text = Buffer.from(JSON.stringify(header));
  const values = entries.flatMap(({ valued, values, screened }) => [
    ...(valued ? [bytesOf(values)] : []),
    ...(screened ? [bytesOf(screened.pixels), bytesOf(screened.estimates)] : []),
  ]);
  return seal(bytesOf(Uint32Array.of(text.length)), text, flags, ...values);
}

/** Copy each plane of a state object into the place that `target` gives for its key, if it gives one. */
export function decodePlanes(
  object: Uint8Array,
  label: string,
  target: (key: string) => StoredPlane | undefined,
): void {
  const bytes = unseal(object, label);
  const flagsAt = 4 + bytes.readUInt32LE(0);
  const header = JSON.parse(bytes.toString('utf8', 4, flagsAt)) as Header;
  let valuesAt = flagsAt + header.flagBytes;
  const flags = inflateRawSync(bytes.subarray(flagsAt, valuesAt), { chunkSize: 1 << 18 });
  const cells = flags.length / header.planes.length;
  header.planes.forEach(([key, valued, screened = 0], index) => {
    const plane = target(key);
    plane?.flags.set(flags.subarray(index * cells, (index + 1) * cells));
    if (plane && valued) bytesOf(plane.values).set(bytes.subarray(valuesAt, valuesAt + 2 * cells));
    else plane?.values.fill(NODATA);
    if (valued) valuesAt += 2 * cells;
    if (plane && screened > 0) plane.screened = readScreened(bytes.subarray(valuesAt), screened);
    valuesAt += 6 * screened;
  });
}

function readScreened(bytes: Uint8Array, count: number): Screened {
  const [pixels, estimates] = [new Uint32Array(count), new Int16Array(count)];
  bytesOf(pixels).set(bytes.subarray(0, 4 * count));
  bytesOf(estimates).set(bytes.subarray(4 * count, 6 * count));
  return { pixels, estimates };
}
