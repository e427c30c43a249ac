import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, start } from '../support/cli.js';
import { temporaryFolder } from '../support/environment.js';
import { download, load, refusal } from './support.js';

const NAME = 'ndvi_2020-01-01.tif';
const values = Array.from({ length: 24 * 24 }, (_, cell) => 2000 + ((cell * 97) % 5000));
const sound = (context, ...options) =>
  readFileSync(join(download(context, { [NAME]: { values, width: 24, options } }), NAME));

/** A copy of a little-endian TIFF with some tags set to other 32-bit values, or to other counts or types. */
function withTags(original, changes) {
  const bytes = Buffer.from(original);
  const directory = bytes.readUInt32LE(4);
  for (let at = directory + 2; at < directory + 2 + 12 * bytes.readUInt16LE(directory); at += 12) {
    const { value, count = 1, type = 4 } = changes[bytes.readUInt16LE(at)] ?? {};
    if (value === undefined) continue;
    bytes.writeUInt16LE(type, at + 2);
    bytes.writeUInt32LE(count, at + 4);
    bytes.writeUInt32LE(value, at + 8);
  }
  return bytes;
}

test.for(['NONE', 'DEFLATE', 'LZW'])('a %s file cut at any length is refused', async (compression, context) => {
  const bytes = sound(context, `COMPRESS=${compression}`);
  const path = join(temporaryFolder(), NAME);
  for (let length = 0; length < bytes.length; length += length < 16 ? 1 : 13) {
    writeFileSync(path, bytes.subarray(0, length));
    expect(await refusal(path)).toMatch(/ndvi_2020-01-01.tif .*write it again/);
  }
});

test('an offset that is not a whole number is refused', async (context) => {
  const [OFFSETS, FLOAT] = [273, 11];
  const path = join(temporaryFolder(), NAME);
  writeFileSync(path, withTags(sound(context), { [OFFSETS]: { value: 400, type: FLOAT } }));
  expect(await refusal(path)).toMatch(/damaged header \(its StripOffsets tag\)/);
});

test('headers that claim absurd sizes are refused in little memory, and the store is not touched', async (context) => {
  const [WIDTH, HEIGHT, OFFSETS, BANDS, ROWS, COUNTS] = [256, 257, 273, 277, 278, 279];
  const huge = (side) => ({ [WIDTH]: { value: side }, [HEIGHT]: { value: side }, [ROWS]: { value: side } });
  const deflated = sound(context, 'COMPRESS=DEFLATE');
  const files = [
    withTags(deflated, huge(4e9)),
    withTags(deflated, huge(40_000)),
    withTags(deflated, { [BANDS]: { value: 60_000 } }),
    withTags(deflated, { [OFFSETS]: { value: 8, count: 4e9 } }),
    withTags(sound(context), { ...huge(900_000), [COUNTS]: { value: 0 } }),
    '<VRTDataset rasterXSize="2000000000" rasterYSize="2000000000"><VRTRasterBand dataType="Int16" band="1"/></VRTDataset>',
  ];
  const folder = temporaryFolder();
  const peak = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
  for (const [at, bytes] of files.entries()) {
    const path = join(folder, `${at}_${NAME}`);
    writeFileSync(path, bytes);
    const args = ['--import', peak, BIN, 'reconstruct', path, '--out', join(folder, 'out')];
    const { status, stdout, stderr } = await start(process.execPath, args).ended;
    expect({ status, lines: stderr.trimEnd().split('\n') }).toEqual({
      status: 2,
      lines: [expect.stringContaining(path)],
    });
    expect(Number(stdout) / 1024).toBeLessThan(250);
  }
  expect(existsSync(join(folder, 'out/catalog.json'))).toBe(false);
});

test('a Zstandard frame that states a window of 1 GiB is read in little memory', async (context) => {
  const bytes = sound(context, 'COMPRESS=ZSTD');
  const frame = bytes.indexOf(Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0]));
  expect(frame).toBeGreaterThan(0);
  const path = join(temporaryFolder(), NAME);
  writeFileSync(path, bytes.fill(20 << 3, frame + 5, frame + 6));
  const before = process.resourceUsage().maxRSS;
  expect((await load(path)).values).toEqual([values]);
  expect((process.resourceUsage().maxRSS - before) / 1024).toBeLessThan(250);
});

test('a login page saved in place of a granule is reported as a login page', async () => {
  const path = join(temporaryFolder(), 'MOD13Q1.A2020001.h08v06.061.2020328153617.hdf');
  writeFileSync(path, '<!DOCTYPE html>\n<html><title>Earthdata Login</title></html>');
  expect(await refusal(path)).toMatch(/a login page/);
});
