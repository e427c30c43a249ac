// Patches for missing codecs, a silent offset reset, a missing rebalance hook and a timer bug in kafkajs 2.2.4. They use
// its internals, so package.json pins that version.
import { createRequire } from 'node:module';
import { Subject } from 'rxjs';
import { packGzip, tooLarge, unpackGzip, unpackLz4, unpackSnappy, unpackZstd, type Unpack } from './codecs.js';
import { salvageRecords } from './large-batch.js';

const MAX_BATCH_BYTES = 16 * 2 ** 20;

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}
interface OffsetManager {
  memberId: string;
  nextOffset: (topic: string, partition: number) => { toString: () => string };
  setDefaultOffset: (this: OffsetManager, place: { topic: string; partition: number }) => Promise<void>;
}
interface ConsumerGroup {
  memberId: string;
  joinAndSync: (this: ConsumerGroup) => Promise<void>;
}

const require = createRequire(import.meta.url);
const { CompressionCodecs, CompressionTypes } = require('kafkajs') as typeof import('kafkajs');
const { KafkaJSPartialMessageError } = require('kafkajs/src/errors') as {
  KafkaJSPartialMessageError: new (message: string) => Error;
};
const { prototype: requestQueue } = require('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
const { prototype: offsetManager } = require('kafkajs/src/consumer/offsetManager') as { prototype: OffsetManager };
const { prototype: consumerGroup } = require('kafkajs/src/consumer/consumerGroup') as { prototype: ConsumerGroup };

/** Bytes decompressed so far from each fetch response. */
const unpacked = new WeakMap<ArrayBufferLike, number>();

/** A codec that throws would block its partition permanently, so what can be read of a bad batch is salvaged. */
async function decompress(unpack: Unpack, packed: Buffer): Promise<Buffer> {
  const before = unpacked.get(packed.buffer) ?? 0;
  // kafkajs treats this error as the end of the response, and fetches the remaining batches again.
  if (before >= MAX_BATCH_BYTES) throw new KafkaJSPartialMessageError('Enough for one fetch');
  try {
    const records = await unpackWhole(unpack, packed);
    unpacked.set(packed.buffer, before + records.length);
    return records;
  } catch {
    unpacked.set(packed.buffer, MAX_BATCH_BYTES);
    // The record count is in the four bytes before the compressed data.
    return salvageRecords(unpack, packed, Buffer.from(packed.buffer, packed.byteOffset - 4, 4).readInt32BE());
  }
}

async function unpackWhole(unpack: Unpack, packed: Buffer): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const write = (piece: Uint8Array): void => {
    if ((size += piece.length) > MAX_BATCH_BYTES) throw tooLarge(MAX_BATCH_BYTES);
    pieces.push(piece);
  };
  await unpack(packed, write, MAX_BATCH_BYTES);
  return Buffer.concat(pieces);
}

const codecs = { GZIP: unpackGzip, Snappy: unpackSnappy, LZ4: unpackLz4, ZSTD: unpackZstd };
for (const [name, unpack] of Object.entries(codecs)) {
  CompressionCodecs[CompressionTypes[name as keyof typeof codecs] as 1] = () => ({
    decompress: (packed: Buffer) => decompress(unpack, packed),
    compress: name === 'GZIP' ? (encoder: { buffer: Buffer }) => packGzip(encoder.buffer) : undefined,
  });
}

/** Emits when the broker no longer has the offset that a consumer asked for. kafkajs then starts at the oldest. */
export const offsetsOutOfRange = new Subject<{ memberId: string; partition: number; offset: number }>();

const setDefaultOffset = offsetManager.setDefaultOffset;
offsetManager.setDefaultOffset = function (place) {
  const offset = Number(this.nextOffset(place.topic, place.partition).toString());
  offsetsOutOfRange.next({ memberId: this.memberId, partition: place.partition, offset });
  return setDefaultOffset.call(this, place);
};

/** By member id, what to finish before a rebalance takes the partitions away. A failure does not stop the rebalance. */
export const beforeRejoin = new Map<string, () => Promise<void>>();

const joinAndSync = consumerGroup.joinAndSync;
consumerGroup.joinAndSync = async function () {
  await beforeRejoin
    .get(this.memberId)?.()
    .catch(() => {});
  return joinAndSync.call(this);
};

// With no request pending, kafkajs keeps setting a timer that is already due, and wakes a thousand times a second.
const schedule = requestQueue.scheduleCheckPendingRequests;
requestQueue.scheduleCheckPendingRequests = function () {
  if (this.pending.length > 0) schedule.call(this);
};
