// Patches for missing codecs and a timer bug in kafkajs 2.2.4. They use its internals, so package.json pins that
// version.
import { createRequire } from 'node:module';
import { messageOf } from '../errors.js';
import { packGzip, unpackGzip, unpackLz4, unpackSnappy, unpackZstd } from './codecs.js';
import type { Unpack } from './codecs.js';

/** Marks a placeholder for a record whose batch could not be decompressed. The header's value is the cause. */
export const UNREADABLE_HEADER = 'verdure-unreadable';

const MAX_BATCH_BYTES = 16 * 2 ** 20;

interface Encoder {
  buffer: Buffer;
}
interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

const require = createRequire(import.meta.url);
const { CompressionCodecs, CompressionTypes } = require('kafkajs') as typeof import('kafkajs');
const { KafkaJSPartialMessageError } = require('kafkajs/src/errors') as {
  KafkaJSPartialMessageError: new (message: string) => Error;
};
const encodeRecord = require('kafkajs/src/protocol/recordBatch/record/v0') as (record: object) => Encoder;
const { prototype: requestQueue } = require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };

/** One empty record for each in the batch. The record count is in the four bytes before the compressed data. */
function placeholders(packed: Buffer, cause: string): Buffer {
  const count = Buffer.from(packed.buffer, packed.byteOffset - 4, 4).readInt32BE();
  const record = { key: null, value: null, headers: { [UNREADABLE_HEADER]: cause } };
  return Buffer.concat(
    Array.from({ length: count }, (_, offsetDelta) => encodeRecord({ ...record, offsetDelta }).buffer),
  );
}

/** Bytes decompressed so far from each fetch response. */
const unpacked = new WeakMap<ArrayBufferLike, number>();

/**
 * A codec that throws would block its partition permanently, so a bad batch becomes placeholders that carry the error.
 */
function decompress(unpack: Unpack, packed: Buffer): Buffer {
  const before = unpacked.get(packed.buffer) ?? 0;
  // kafkajs treats this error as the end of the response, and fetches the remaining batches again.
  if (before >= MAX_BATCH_BYTES) throw new KafkaJSPartialMessageError('Enough for one fetch');
  try {
    const records = unpack(packed, MAX_BATCH_BYTES);
    unpacked.set(packed.buffer, before + records.length);
    return records;
  } catch (error) {
    unpacked.set(packed.buffer, MAX_BATCH_BYTES);
    return placeholders(packed, messageOf(error));
  }
}

const codecs = { GZIP: unpackGzip, Snappy: unpackSnappy, LZ4: unpackLz4, ZSTD: unpackZstd };
for (const [name, unpack] of Object.entries(codecs)) {
  CompressionCodecs[CompressionTypes[name as keyof typeof codecs] as 1] = () => ({
    decompress: (packed: Buffer) => decompress(unpack, packed),
    compress: name === 'GZIP' ? (encoder: Encoder) => packGzip(encoder.buffer) : undefined,
  });
}

// With no request pending, kafkajs keeps setting a timer that is already due, and wakes a thousand times a second.
const schedule = requestQueue.scheduleCheckPendingRequests;
requestQueue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};
