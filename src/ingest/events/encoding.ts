import { fromBinary, fromJsonString, toBinary, toJsonString } from '@bufbuild/protobuf';
import type { DescMessage, MessageShape } from '@bufbuild/protobuf';
import { BinaryReader } from '@bufbuild/protobuf/wire';

const REGISTRY_HEADER_BYTES = 5;
const utf8 = new TextDecoder();

export type Encoding = 'protobuf' | 'json';

export function encode<Schema extends DescMessage>(
  schema: Schema,
  message: MessageShape<Schema>,
  as: Encoding,
): Buffer {
  return Buffer.from(as === 'json' ? toJsonString(schema, message) : toBinary(schema, message));
}

/**
 * Decode protobuf or JSON. Text that starts with `{`, after any white space, is JSON. No protobuf event starts that
 * way: `{` would open a group, and a line feed followed by `{` would be a first field of 123 bytes. An unknown JSON key
 * is rejected, since it is most likely mistyped. Either may come in a Schema Registry's framing.
 */
export function decode<Schema extends DescMessage>(schema: Schema, framed: Uint8Array): MessageShape<Schema> {
  const bytes = withoutRegistryFraming(framed);
  const text = utf8.decode(bytes);
  return /^\s*\{/.test(text) ? fromJsonString(schema, text) : fromBinary(schema, bytes);
}

/**
 * Confluent's serializers put a zero byte and a schema id of four bytes first; no bare message starts with zero. Before
 * protobuf they add the type's place in its file: a count and that many indexes, all zigzag varints. The id and the
 * place are passed over, since each topic holds one type.
 */
function withoutRegistryFraming(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0 || bytes.length <= REGISTRY_HEADER_BYTES) return bytes;
  const rest = bytes.subarray(REGISTRY_HEADER_BYTES);
  if (rest[0] === '{'.charCodeAt(0)) return rest;
  const reader = new BinaryReader(rest);
  for (let indexes = reader.sint32(); indexes > 0; indexes--) reader.sint32();
  return rest.subarray(reader.pos);
}
