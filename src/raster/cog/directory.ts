/** TIFF field types, with their codes and sizes in bytes. */
const TYPES = {
  ascii: { code: 2, size: 1 },
  short: { code: 3, size: 2 },
  long: { code: 4, size: 4 },
  double: { code: 12, size: 8 },
  long8: { code: 16, size: 8 },
} as const;

export interface Field {
  tag: number;
  type: keyof typeof TYPES;
  values: ArrayLike<number>;
}

export const textField = (tag: number, text: string): Field => ({
  tag,
  type: 'ascii',
  values: Buffer.from(`${text}\0`),
});

const even = (length: number): number => length + (length % 2);
const byteLength = (field: Field): number => field.values.length * TYPES[field.type].size;

export function writeValues(target: Buffer, offset: number, { type, values }: Omit<Field, 'tag'>): void {
  if (type === 'ascii') return target.set(values, offset);
  const { size } = TYPES[type];
  for (let index = 0; index < values.length; index++) {
    const at = offset + index * size;
    if (type === 'double') target.writeDoubleLE(values[index], at);
    else if (type === 'long8') target.writeBigUInt64LE(BigInt(values[index]), at);
    else target.writeUIntLE(values[index], at, size);
  }
}

/**
 * Encode the start of a little-endian TIFF: signature, `preamble`, every image's directory, then the values too long to
 * fit in a directory. The length depends only on how many values the fields have. Fields must be sorted by tag.
 * `places` tells where each field's values lie.
 */
export function encodeDirectories(images: readonly Field[][], preamble: string, big: boolean) {
  const word = big ? 8 : 4;
  const countSize = big ? 8 : 2;
  const entrySize = 4 + 2 * word;
  const directorySize = (fields: Field[]): number => countSize + fields.length * entrySize + word;
  const first = even(2 * word + preamble.length);
  let spill = images.reduce((end, fields) => end + directorySize(fields), first);
  const spilled = images.flat().filter((field) => byteLength(field) > word);
  const header = Buffer.alloc(spilled.reduce((end, field) => end + even(byteLength(field)), spill));
  // Six bytes hold any offset met here, and the rest of a BigTIFF word is already zero.
  const writeWord = (value: number, at: number): number => header.writeUIntLE(value, at, Math.min(word, 6));

  header.set(big ? [0x49, 0x49, 43, 0, 8, 0, 0, 0] : [0x49, 0x49, 42, 0]);
  writeWord(first, word);
  header.write(preamble, 2 * word, 'latin1');

  const places = new Map<Field, number>();
  let at = first;
  images.forEach((fields, image) => {
    header.writeUInt16LE(fields.length, at);
    at += countSize;
    for (const field of fields) {
      header.writeUInt16LE(field.tag, at);
      header.writeUInt16LE(TYPES[field.type].code, at + 2);
      writeWord(field.values.length, at + 4);
      if (byteLength(field) <= word) {
        places.set(field, at + 4 + word);
      } else {
        writeWord(spill, at + 4 + word);
        places.set(field, spill);
        spill += even(byteLength(field));
      }
      at += entrySize;
    }
    if (image < images.length - 1) writeWord(at + word, at);
    at += word;
  });
  for (const [field, place] of places) writeValues(header, place, field);
  return { bytes: header, places };
}
