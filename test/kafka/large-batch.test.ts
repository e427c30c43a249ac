import { createRequire } from 'node:module';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { salvageRecords, UNREADABLE_HEADER } from '../../src/kafka/large-batch.js';

const require = createRequire(import.meta.url);
const Decoder = require('kafkajs/src/protocol/decoder');
const encodeRecord = require('kafkajs/src/protocol/recordBatch/record/v0');
const decodeRecord = require('kafkajs/src/protocol/recordBatch/record/v0/decoder');

const batchOf = (values) =>
  Buffer.concat(values.map((value, offsetDelta) => encodeRecord({ offsetDelta, key: 'k', value }).buffer));
const inPieces = (size) => (bytes, write) => {
  for (let at = 0; at < bytes.length; at += size) write(bytes.subarray(at, at + size));
};

describe('salvaging a batch', () => {
  it('keeps ordinary records as they are, wherever the pieces are cut', async () => {
    const values = fc.array(fc.string({ maxLength: 300, size: 'max' }), { minLength: 1 });
    const keeps = async (texts, size) =>
      batchOf(texts).equals(await salvageRecords(inPieces(size), batchOf(texts), texts.length));
    await fc.assert(fc.asyncProperty(values, fc.integer({ min: 1, max: 50 }), keeps), { seed: 1 });
  });

  it('keeps the records before a fault, and stands in for those after it', async () => {
    const decoder = new Decoder(await salvageRecords(inPieces(7), batchOf(['one', 'two', 'three']).subarray(0, 15), 3));
    const records = [0, 1, 2].map(() =>
      decodeRecord(new Decoder(decoder.readVarIntBytes()), { firstOffset: 0, firstTimestamp: 0 }),
    );
    expect(
      records.map(({ offset, value, headers }) => [offset, value && String(value), UNREADABLE_HEADER in headers]),
    ).toEqual([
      ['0', 'one', false],
      ['1', null, true],
      ['2', null, true],
    ]);
  });
});
