// What kafkajs 2.2.4 lacks or gets wrong. This reaches into its internals, so package.json pins that version.
import { createRequire } from 'node:module';
import { messageOf } from '../errors.js';
import { packGzip, unpackGzip, unpackLz4, unpackSnappy, unpackZstd } from './codecs.js';
import type { Unpack } from './codecs.js';

/** Marks a stand-in for a record whose batch could not be unpacked. Its value is the cause. */
export const UNREADABLE_HEADER = 'verdure-unreadable';

const BATCH_LIMIT = 16 * 2 ** 20;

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

/** One empty record for each in the batch. Their count is the four bytes before the packed ones. */
function standIns(packed: Buffer, cause: string): Buffer {
  const count = Buffer.from(packed.buffer, packed.byteOffset - 4, 4).readInt32BE();
  const record = { key: null, value: null, headers: { [UNREADABLE_HEADER]: cause } };
  return Buffer.concat(
    Array.from({ length: count }, (_, offsetDelta) => encodeRecord({ ...record, offsetDelta }).buffer),
  );
}

/** Bytes unpacked so far from each fetch's answer. */
const unpacked = new WeakMap<ArrayBufferLike, number>();

/** A codec that throws would stop its partition for good, so a bad batch turns into records that say what is wrong. */
function decompress(unpack: Unpack, packed: Buffer): Buffer {
  const before = unpacked.get(packed.buffer) ?? 0;
  // kafkajs takes this error for the answer's end, and fetches the remaining batches again.
  if (before >= BATCH_LIMIT) throw new KafkaJSPartialMessageError('Enough for one fetch');
  try {
    const records = unpack(packed, BATCH_LIMIT);
    unpacked.set(packed.buffer, before + records.length);
    return records;
  } catch (error) {
    unpacked.set(packed.buffer, BATCH_LIMIT);
    return standIns(packed, messageOf(error));
  }
}

const codecs = { GZIP: unpackGzip, Snappy: unpackSnappy, LZ4: unpackLz4, ZSTD: unpackZstd };
for (const [name, unpack] of Object.entries(codecs)) {
  CompressionCodecs[CompressionTypes[name as keyof typeof codecs] as 1] = () => ({
    decompress: (packed: Buffer) => decompress(unpack, packed),
    compress: name === 'GZIP' ? (encoder: Encoder) => packGzip(encoder.buffer) : undefined,
  });
}

// With nothing pending, kafkajs sets a timer in the past, whose callback sets the next: a thousand wakings a second.
const schedule = requestQueue.scheduleCheckPendingRequests;
requestQueue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};
