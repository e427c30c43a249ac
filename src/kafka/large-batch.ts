// Reads a compressed batch that is too large to hold, and keeps what is of ordinary size in it.
import { createRequire } from 'node:module';
import { messageOf } from '../errors.js';
import { tooLarge, type Unpack } from './codecs.js';

/** Marks a stand-in for a record that could not be read whole. The header's value is the cause. */
export const UNREADABLE_HEADER = 'verdure-unreadable';

/** Kafka's own default limit for a message. */
const MAX_RECORD_BYTES = 2 ** 20;
/** How much of a larger record is kept, so that its dead letter shows what it was. */
const HEAD_BYTES = 2048;
const MAX_KEPT_BYTES = 64 * 2 ** 20;
const MAX_UNPACKED_BYTES = 256 * 2 ** 20;

interface Decoder {
  offset: number;
  readInt8: () => number;
  readVarInt: () => number;
  readVarLong: () => unknown;
  readVarIntBytes: () => Buffer | null;
}

const require = createRequire(import.meta.url);
const Decoder = require('kafkajs/src/protocol/decoder') as new (bytes: Buffer) => Decoder;
const encodeRecord = require('kafkajs/src/protocol/recordBatch/record/v0') as (record: object) => { buffer: Buffer };

const standIn = (offsetDelta: number, cause: string, key: Buffer | null = null, value: Buffer | null = null): Buffer =>
  encodeRecord({ offsetDelta, key, value, headers: { [UNREADABLE_HEADER]: cause } }).buffer;

/**
 * The `count` records of a batch, in Kafka's encoding. An oversized record becomes a stand-in with its key and first
 * bytes. If the batch cannot be read to its end, the records after that point become empty stand-ins.
 */
export async function salvageRecords(unpack: Unpack, packed: Buffer, count: number): Promise<Buffer> {
  const sieve = new RecordSieve();
  let cause = 'it ends early';
  try {
    await unpack(packed, (piece) => sieve.write(piece), MAX_UNPACKED_BYTES);
  } catch (error) {
    cause = messageOf(error);
  }
  const rest = Array.from({ length: count - sieve.records.length }, (_, at) =>
    standIn(sieve.lastOffsetDelta + 1 + at, `its batch cannot be unpacked: ${cause}`),
  );
  return Buffer.concat([...sieve.records, ...rest]);
}

/**
 * Cuts a stream of bytes into records. Each is its length as a varint, then attributes, time, offset, key, value and
 * headers.
 */
class RecordSieve {
  readonly records: Buffer[] = [];
  lastOffsetDelta = -1;
  private unpackedBytes = 0;
  private keptBytes = 0;
  private prefix: number[] = [];
  /** The record being read: its length, how much of it has passed, and the part that is kept. */
  private current?: { length: number; seen: number; kept: Buffer };

  write(piece: Uint8Array): void {
    if ((this.unpackedBytes += piece.length) > MAX_UNPACKED_BYTES) throw tooLarge(MAX_UNPACKED_BYTES);
    for (let at = 0; at < piece.length;) {
      const { current } = this;
      if (!current) {
        this.readLengthByte(piece[at++]);
        continue;
      }
      const part = piece.subarray(at, at + current.length - current.seen);
      const room = current.kept.length - current.seen;
      if (room > 0) current.kept.set(part.subarray(0, room), current.seen);
      at += part.length;
      if ((current.seen += part.length) === current.length) this.finish(current.kept, current.length);
    }
  }

  private readLengthByte(byte: number): void {
    if (this.prefix.push(byte) < 5 && byte & 0x80) return;
    const length = new Decoder(Buffer.from(this.prefix)).readVarInt();
    if (length <= 0) throw new Error('a record has no length');
    const kept = length > MAX_RECORD_BYTES ? HEAD_BYTES : length;
    if ((this.keptBytes += kept) > MAX_KEPT_BYTES) throw tooLarge(MAX_KEPT_BYTES);
    this.current = { length, seen: 0, kept: Buffer.alloc(kept) };
  }

  private finish(kept: Buffer, length: number): void {
    const decoder = new Decoder(kept);
    decoder.readInt8();
    decoder.readVarLong();
    this.lastOffsetDelta = decoder.readVarInt();
    if (kept.length === length) {
      this.records.push(Buffer.concat([Buffer.from(this.prefix), kept]));
    } else {
      // Slices end with the head, so a key that fills it leaves no value.
      const field = (): Buffer | null => (decoder.offset + 5 <= kept.length ? decoder.readVarIntBytes() : null);
      const cause = `it has more than ${MAX_RECORD_BYTES} bytes`;
      this.records.push(standIn(this.lastOffsetDelta, cause, field(), field()));
    }
    this.prefix = [];
    this.current = undefined;
  }
}
