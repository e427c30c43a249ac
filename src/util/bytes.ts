export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** The number of parts and each one's length, all 32-bit little-endian, then the parts. */
export function joinParts(parts: readonly Uint8Array[]): Buffer {
  return Buffer.concat([bytesOf(Uint32Array.of(parts.length, ...parts.map((part) => part.length))), ...parts]);
}

export function splitParts(bytes: Buffer): Buffer[] {
  const count = bytes.readUInt32LE(0);
  let at = 4 * (count + 1);
  return Array.from({ length: count }, (_, part) => bytes.subarray(at, (at += bytes.readUInt32LE(4 * (part + 1)))));
}
