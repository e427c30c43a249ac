import { fromBinary, fromJsonString, toBinary, toJsonString } from '@bufbuild/protobuf';
import type { DescMessage, MessageShape } from '@bufbuild/protobuf';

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
 * is rejected, since it is most likely mistyped.
 */
export function decode<Schema extends DescMessage>(schema: Schema, bytes: Uint8Array): MessageShape<Schema> {
  const text = new TextDecoder().decode(bytes);
  return /^\s*\{/.test(text) ? fromJsonString(schema, text) : fromBinary(schema, bytes);
}
