import { fstatSync, readSync } from 'node:fs';
import { VerdureError } from '../../errors.js';
import { withFile } from '../../util/files.js';
import type { InputFile } from '../list.js';

/**
 * Integrity checks that GDAL lacks. It reads the missing end of a truncated file as zeros, and follows references to
 * other files.
 */

interface Bytes {
  size: number;
  /** Read bytes. Returns fewer than `length` at the end of the file. */
  at(offset: number, length: number): Buffer;
}

function withBytes<Result>({ path }: InputFile, use: (bytes: Bytes) => Result): Result {
  return withFile(path, 'r', (file) => {
    const { size } = fstatSync(file);
    const at = (offset: number, length: number): Buffer => {
      const buffer = Buffer.alloc(Math.max(0, Math.min(length, size - offset)));
      return buffer.length > 0 ? buffer.subarray(0, readSync(file, buffer, 0, buffer.length, offset)) : buffer;
    };
    return use({ size, at });
  });
}

const truncatedError = (label: string): VerdureError =>
  new VerdureError('INPUT', `${label} is cut short, or its header is damaged. Download or write it again.`);

const externalDataError = (label: string): VerdureError =>
  new VerdureError('INPUT', `${label} keeps its data in other files. Convert it to GeoTIFF with gdal_translate.`);

const HDF4_NULL = 1;
const HDF4_SPECIAL = 0x4000;
const HDF4_EXTERNAL = 2;

/** HDF4 lists every element in chained blocks of 12-byte descriptors: tag, reference, offset, length. */
export function checkHdf4(file: InputFile): void {
  withBytes(file, (bytes) => {
    for (let block = 4; block > 0;) {
      const head = bytes.at(block, 6);
      const list = bytes.at(block + 6, head.length === 6 ? 12 * head.readUInt16BE(0) : 0);
      if (head.length < 6 || list.length < 12 * head.readUInt16BE(0)) throw truncatedError(file.label);
      for (let at = 0; at < list.length; at += 12) {
        const [tag, offset, length] = [list.readUInt16BE(at), list.readInt32BE(at + 4), list.readInt32BE(at + 8)];
        if (tag === HDF4_NULL || offset < 0 || length < 2) continue;
        if (offset + length > bytes.size) throw truncatedError(file.label);
        const isSpecial = (tag & 0xc000) === HDF4_SPECIAL;
        if (isSpecial && bytes.at(offset, 2).readUInt16BE(0) === HDF4_EXTERNAL) throw externalDataError(file.label);
      }
      const next = head.readUInt32BE(2);
      if (next > 0 && next <= block) throw truncatedError(file.label);
      block = next;
    }
  });
}

const SCAN_BYTES = 2 ** 22;
const OVERLAP = 8192;
/* eslint-disable no-control-regex */
/** A link message of type 64: its name, then a length, a zero, and a file's name and an object's path. */
const HDF5_EXTERNAL_LINK = /\x01[\x08-\x1f]@[^]{2,300}?\0\0[ -~\x80-\xff]{2,4096}\0[ -~]{1,1024}\0/g;
/** A virtual dataset's source, in a global heap: a file's name, a dataset's, and the type and version of a selection. */
const HDF5_VIRTUAL_SOURCE = /[^\0]{2}\0[^\0]{1,1024}\0[\0-\x03]\0\0\0[\x01-\x03]\0\0\0/;
/* eslint-enable no-control-regex */

function hasVirtualSource(bytes: Bytes, offset: number): boolean {
  const head = bytes.at(offset, 16);
  const length = head.length < 16 ? 0 : Math.min(Number(head.readBigUInt64LE(8)), SCAN_BYTES);
  return HDF5_VIRTUAL_SOURCE.test(bytes.at(offset + 32, length - 32).toString('latin1'));
}

/**
 * Detect external storage, which lists its files in a local heap. Groups keep names in local heaps too, but those
 * cannot contain a slash.
 */
function heapHasPath(bytes: Bytes, offset: number): boolean {
  const head = bytes.at(offset, 32);
  if (head.length < 32) return false;
  const [length, address] = [8, 24].map((at) => Number(head.readBigUInt64LE(at)));
  return /\0[^\0/]{0,4096}\/[^\0]{2}/.test(bytes.at(address, Math.min(length, SCAN_BYTES)).toString('latin1'));
}

/** Confirm a match: the length field before the names must equal their length. Pixel data is unlikely to do that. */
function isExternalLink(text: string): boolean {
  const names = /([^][^])\0([^\0]+\0[^\0]+\0)$/.exec(text);
  return !!names && Buffer.from(names[1], 'latin1').readUInt16LE() === names[2].length + 1;
}

/** Refuses an HDF5 file that shows external storage, external links or virtual datasets. It reads the whole file. */
export function checkHdf5(file: InputFile): void {
  withBytes(file, (bytes) => {
    for (let start = 0; start < bytes.size; start += SCAN_BYTES) {
      const text = bytes.at(start, SCAN_BYTES + OVERLAP).toString('latin1');
      const places = (mark: RegExp): number[] => [...text.matchAll(mark)].map(({ index }) => start + index);
      const refers =
        places(/HEAP\0{4}/g).some((offset) => heapHasPath(bytes, offset)) ||
        places(/GCOL.\0{3}/g).some((offset) => hasVirtualSource(bytes, offset)) ||
        [...text.matchAll(HDF5_EXTERNAL_LINK)].some(([link]) => isExternalLink(link));
      if (refers) throw externalDataError(file.label);
    }
  });
}

const CDF_TYPE_BYTES = [0, 1, 1, 2, 4, 4, 8];

/** The minimum length of a classic NetCDF file, from the offsets and sizes of the variables in its header. */
function netcdfEnd(header: Buffer): number {
  let at = 4;
  const word = (): number => header.readUInt32BE((at += 4) - 4);
  const skip = (bytes: number): void => void (at += 4 * Math.ceil(bytes / 4));
  const repeat = <Item>(count: number, item: () => Item): Item[] => {
    const items: Item[] = [];
    while (items.length < count) items.push(item());
    return items;
  };
  const named = <Item>(item: () => Item): Item[] => {
    word();
    return repeat(word(), () => {
      skip(word());
      return item();
    });
  };
  const attributes = () => named(() => skip(CDF_TYPE_BYTES[word()] * word()));

  const records = word();
  const lengths = named(word);
  attributes();
  const variables = named(() => {
    const shape = repeat(word(), () => lengths[word()]);
    attributes();
    const bytes = shape.reduce((product, length) => product * (length || 1), CDF_TYPE_BYTES[word()]);
    word();
    return { grows: shape[0] === 0, bytes, begin: header[3] === 2 ? word() * 2 ** 32 + word() : word() };
  });
  const record = variables.reduce((sum, { grows, bytes }) => sum + (grows ? bytes : 0), 0);
  const ends = variables.map(({ grows, bytes, begin }) => begin + bytes + (grows ? (records - 1) * record : 0));
  return ends.reduce((last, end) => Math.max(last, end), 0);
}

export function checkClassicNetcdf(file: InputFile): void {
  withBytes(file, (bytes) => {
    try {
      if (netcdfEnd(bytes.at(0, 4 * SCAN_BYTES)) <= bytes.size) return;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    throw truncatedError(file.label);
  });
}

const ENVI_TYPE_BYTES: Record<number, number> = { 1: 1, 2: 2, 12: 2, 3: 4, 4: 4, 13: 4 };

export function checkEnvi(file: InputFile, header: string): void {
  const field = (name: string): number => Number(new RegExp(`^ *${name} *= *(\\d+)`, 'im').exec(header)?.[1] ?? 0);
  const cells = field('samples') * field('lines') * field('bands');
  const end = field('header offset') + cells * (ENVI_TYPE_BYTES[field('data type')] ?? 8);
  if (!field('file compression') && withBytes(file, ({ size }) => size) < end) throw truncatedError(file.label);
}
