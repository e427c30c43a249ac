/** Cached objects end in a checksum, so that a damaged one is made again. */
import { crc32 } from 'node:zlib';

export const CHECKSUM_BYTES = 4;

/** Write a checksum into the last four bytes. */
export function sealed(bytes: Uint8Array): Uint8Array {
  new DataView(bytes.buffer, bytes.byteOffset).setUint32(
    bytes.length - CHECKSUM_BYTES,
    crc32(bytes.subarray(0, -CHECKSUM_BYTES)),
  );
  return bytes;
}

export const isSealed = (bytes: Uint8Array): boolean =>
  bytes.length > CHECKSUM_BYTES &&
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - CHECKSUM_BYTES) ===
    crc32(bytes.subarray(0, -CHECKSUM_BYTES));
