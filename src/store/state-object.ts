import { constants, crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { REPAIR, VerdureError } from '../errors.js';
import { lazyKernel, type Exported } from '../kernels/load.js';
import { copyBytes } from '../kernels/runs.js';
import type { Size } from '../raster/blocks.js';
import { NODATA } from '../raster/cube.js';
import { bytesOf, joinParts, splitParts } from '../util/bytes.js';
import { allocatePlanes, planesIn, type PlaneSet } from './planes.js';

/** Join `parts` behind their CRC-32, in a buffer of their own that can be moved between threads. */
function seal(...parts: Uint8Array[]): Uint8Array {
  const sealed = new Uint8Array(parts.reduce((length, part) => length + part.length, 4));
  parts.reduce((at, part) => (sealed.set(part, at), at + part.length), 4);
  new DataView(sealed.buffer).setUint32(0, crc32(sealed.subarray(4)), true);
  return sealed;
}

/** The content of any state object but the alerts'. Throws `STATE` if it fails its checksum. */
export function unseal(sealed: Uint8Array, label: string): Buffer {
  const bytes = Buffer.from(sealed.buffer, sealed.byteOffset, sealed.length);
  if (bytes.length >= 4 && bytes.readUInt32LE(0) === crc32(bytes.subarray(4))) return bytes.subarray(4);
  throw new VerdureError('STATE', `${label} fails its checksum. ${REPAIR}`);
}

/** A state object of byte strings: CRC-32, their count and lengths (all 32-bit little-endian), then the strings. */
export function encodeParts(parts: readonly Uint8Array[]): Uint8Array {
  return seal(joinParts(parts));
}

export function decodeParts(object: Uint8Array, label: string): Uint8Array[] {
  return splitParts(unseal(object, label));
}

/** See kernels/assembly/pack.ts. */
const getKernel = lazyKernel<{
  prepare(width: number, height: number, count: number): void;
  pack(count: number): number;
  unpack(count: number): void;
  values: Exported;
  flags: Exported;
  code: Exported;
  marks: Exported;
}>('pack');

interface Header {
  /** Each plane's key, and how many of its cells are screened. */
  planes: [key: string, screened: number][];
  size: [width: number, height: number];
  flagBytes: number;
  verdictBytes: number;
}

interface HeaderOfFormat1 {
  /** Each plane's key, and whether it has any value. */
  planes: [key: string, valued: boolean][];
  flagBytes: number;
}

const deflate = (bytes: Uint8Array): Buffer => deflateRawSync(bytes, { strategy: constants.Z_RLE });

/** A matrix of bytes with `rows` rows, turned over. Deflate does better with the first bytes of all numbers together. */
function transposed(bytes: Uint8Array, rows: number): Uint8Array {
  const [turned, columns] = [new Uint8Array(bytes.length), bytes.length / rows];
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) turned[column * rows + row] = bytes[at++];
  }
  return turned;
}

/**
 * A state object of planes: CRC-32 and the header's length (both 32-bit little-endian), a JSON header, the deflated
 * marks, the deflated verdicts, and the packed values. The verdicts are the UInt32 steps from one screened pixel to the
 * next, and then those cells' Int16 estimates, both transposed.
 */
export function encodePlanes(set: PlaneSet, { width, height }: Size): Uint8Array {
  const { keys, screenedCounts, pixels, estimates } = set;
  const kernel = getKernel();
  kernel.prepare(width, height, keys.length);
  const { buffer } = kernel.memory;
  copyBytes(set.values, new Uint8Array(buffer, kernel.values.value));
  copyBytes(set.flags, new Uint8Array(buffer, kernel.flags.value));
  const code = new Uint8Array(buffer, kernel.code.value, kernel.pack(keys.length));
  const marks = deflate(new Uint8Array(buffer, kernel.marks.value, set.flags.length));

  const steps = pixels.slice();
  for (let at = 1; at < steps.length; at++) steps[at] -= pixels[at - 1];
  const verdicts = deflate(Buffer.concat([steps, estimates].map((list) => transposed(bytesOf(list), list.length))));
  const planes = keys.map((key, at): [string, number] => [key, screenedCounts[at]]);
  const header: Header = { planes, size: [width, height], flagBytes: marks.length, verdictBytes: verdicts.length };
  const text = Buffer.from(JSON.stringify(header));
  return seal(bytesOf(Uint32Array.of(text.length)), text, marks, verdicts, code);
}

export function decodePlanes(object: Uint8Array, label: string, isShared = false): PlaneSet {
  const bytes = unseal(object, label);
  const flagsAt = 4 + bytes.readUInt32LE(0);
  const header = JSON.parse(bytes.toString('utf8', 4, flagsAt)) as Header | HeaderOfFormat1;
  const marks = inflateRawSync(bytes.subarray(flagsAt, flagsAt + header.flagBytes), { chunkSize: 1 << 18 });
  const rest = bytes.subarray(flagsAt + header.flagBytes);
  if (!('size' in header)) return decodeFormat1(header, marks, rest, isShared);

  const { planes, size, verdictBytes } = header;
  const set = allocatePlanes(
    planes.map(([key]) => key),
    planes.map(([, count]) => count),
    size[0] * size[1],
    isShared,
  );
  const { pixels, estimates } = set;
  const verdicts = inflateRawSync(rest.subarray(0, verdictBytes));
  bytesOf(pixels).set(transposed(verdicts.subarray(0, pixels.byteLength), pixels.BYTES_PER_ELEMENT));
  for (let at = 1; at < pixels.length; at++) pixels[at] += pixels[at - 1];
  bytesOf(estimates).set(transposed(verdicts.subarray(pixels.byteLength), estimates.BYTES_PER_ELEMENT));

  const kernel = getKernel();
  kernel.prepare(...size, planes.length);
  const { buffer } = kernel.memory;
  new Uint8Array(buffer, kernel.marks.value).set(marks);
  new Uint8Array(buffer, kernel.code.value).set(rest.subarray(verdictBytes));
  kernel.unpack(planes.length);
  set.values.set(new Int16Array(buffer, kernel.values.value, set.values.length));
  set.flags.set(new Uint8Array(buffer, kernel.flags.value, set.flags.length));
  return set;
}

/** Format 1 has no verdicts, and the raw Int16 values of each plane that has any. */
function decodeFormat1({ planes }: HeaderOfFormat1, flags: Uint8Array, raw: Uint8Array, isShared: boolean): PlaneSet {
  const set = allocatePlanes(
    planes.map(([key]) => key),
    planes.map(() => 0),
    flags.length / planes.length,
    isShared,
  );
  set.flags.set(flags);
  let at = 0;
  planesIn(set).forEach(([, { values }], index) => {
    if (planes[index][1]) bytesOf(values).set(raw.subarray(at, (at += values.byteLength)));
    else values.fill(NODATA);
  });
  return set;
}
